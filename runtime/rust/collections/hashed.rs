//! `HashMap` and `HashSet`, with the standard hasher.

pub mod hash_map {
    use core::hash::Hash;
    use core::marker::PhantomData;

    use crate::choice::{any_size, assume};
    use crate::keys;

    map!(HashMap, Hash + Eq);

    pub type Drain<'a, K, V> = crate::iterators::Drain<'a, IntoIter<K, V>>;

    fn find<K: Borrow<Q>, V, Q: Hash + Eq + ?Sized>(table: &Table<K, V>, key: &Q) -> Option<usize> {
        keys::hash(key);
        table.find(key, keys::is_equal)
    }

    /// A table that grows hashes its keys again.
    fn make_room<K: Hash, V>(table: &mut Table<K, V>) {
        table.entries.relocate();
        table.check_keys(keys::hash);
    }

    impl<K, V> HashMap<K, V> {
        pub fn with_capacity(capacity: usize) -> Self {
            let mut table = Table::new(crate::array::Array::new());
            table.entries.require_room(capacity);
            table.entries.relocate();
            HashMap(table)
        }

        pub fn capacity(&self) -> usize {
            let capacity = any_size();
            assume(capacity >= self.len());
            capacity
        }

        pub fn drain(&mut self) -> Drain<'_, K, V> {
            crate::iterators::Drain(IntoIter::new(self.0.take_all()), PhantomData)
        }
    }

    impl<K: Hash + Eq, V> HashMap<K, V> {
        pub fn reserve(&mut self, more: usize) {
            self.0.entries.require_room(more);
            make_room(&mut self.0);
        }

        pub fn shrink_to_fit(&mut self) {
            make_room(&mut self.0);
        }
    }

    impl<K: Clone, V: Clone> Clone for HashMap<K, V> {
        fn clone(&self) -> Self {
            HashMap(self.0.clone())
        }

        fn clone_from(&mut self, source: &Self) {
            self.clear();
            *self = source.clone();
        }
    }

    impl<K: Hash + Eq, V> FromIterator<(K, V)> for HashMap<K, V> {
        fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
            let mut map = Self::new();
            map.extend(entries);
            map
        }
    }

    impl<K: Hash + Eq, V> Extend<(K, V)> for HashMap<K, V> {
        fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
            let entries = entries.into_iter();
            self.reserve(entries.size_hint().0);
            entries.for_each(|(key, value)| _ = self.insert(key, value));
        }
    }
}

pub mod hash_set {
    use core::hash::Hash;
    use core::marker::PhantomData;

    use super::hash_map::HashMap;

    set!(HashSet, HashMap, Hash + Eq);

    pub type Drain<'a, T> = crate::iterators::Drain<'a, IntoIter<T>>;

    impl<T> HashSet<T> {
        pub fn with_capacity(capacity: usize) -> Self {
            HashSet(HashMap::with_capacity(capacity))
        }

        pub fn capacity(&self) -> usize {
            self.0.capacity()
        }

        pub fn drain(&mut self) -> Drain<'_, T> {
            crate::iterators::Drain(IntoKeys(self.0.drain().0), PhantomData)
        }
    }

    impl<T: Hash + Eq> HashSet<T> {
        pub fn reserve(&mut self, more: usize) {
            self.0.reserve(more);
        }

        pub fn shrink_to_fit(&mut self) {
            self.0.shrink_to_fit();
        }
    }
}
