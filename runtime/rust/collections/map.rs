/// Defines a map. The module around it has `find`, which searches a table, and `make_room`.
macro_rules! map {
    ($Map:ident, $($Key:tt)+) => {
        use core::borrow::Borrow;
        use core::fmt::{self, Debug};

        pub use crate::iterators::{IntoIter, IntoKeys, IntoValues, Iter, IterMut, Keys, Values, ValuesMut};
        use crate::table::Table;

        pub struct $Map<K, V>(pub(crate) Table<K, V>);

        pub enum Entry<'a, K, V> {
            Occupied(OccupiedEntry<'a, K, V>),
            Vacant(VacantEntry<'a, K, V>),
        }

        pub struct OccupiedEntry<'a, K, V>(&'a mut Table<K, V>, usize);
        pub struct VacantEntry<'a, K, V>(&'a mut Table<K, V>, K);

        impl<K, V> $Map<K, V> {
            pub const fn new() -> Self {
                $Map(Table::new(crate::array::Array::new()))
            }

            pub const fn len(&self) -> usize {
                self.0.len()
            }

            pub const fn is_empty(&self) -> bool {
                self.0.len() == 0
            }

            pub fn clear(&mut self) {
                self.0.take_all();
            }

            pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, keeps: F) {
                self.0.retain(keeps);
            }

            pub fn iter(&self) -> Iter<'_, K, V> {
                Iter::new(&self.0)
            }

            pub fn iter_mut(&mut self) -> IterMut<'_, K, V> {
                IterMut::new(&mut self.0)
            }

            pub fn keys(&self) -> Keys<'_, K, V> {
                Keys(self.iter())
            }

            pub fn values(&self) -> Values<'_, K, V> {
                Values(self.iter())
            }

            pub fn values_mut(&mut self) -> ValuesMut<'_, K, V> {
                ValuesMut(self.iter_mut())
            }

            pub fn into_keys(self) -> IntoKeys<K, V> {
                IntoKeys(self.into_iter())
            }

            pub fn into_values(self) -> IntoValues<K, V> {
                IntoValues(self.into_iter())
            }

            fn pair(&self, index: usize) -> (&K, &V) {
                let entry = unsafe { &*self.0.at(index) };
                (&entry.0, &entry.1)
            }
        }

        impl<K: $($Key)+, V> $Map<K, V> {
            pub fn get<Q: $($Key)+ + ?Sized>(&self, key: &Q) -> Option<&V> where K: Borrow<Q> {
                Some(self.pair(find(&self.0, key)?).1)
            }

            pub fn get_key_value<Q: $($Key)+ + ?Sized>(&self, key: &Q) -> Option<(&K, &V)> where K: Borrow<Q> {
                Some(self.pair(find(&self.0, key)?))
            }

            pub fn get_mut<Q: $($Key)+ + ?Sized>(&mut self, key: &Q) -> Option<&mut V> where K: Borrow<Q> {
                let index = find(&self.0, key)?;
                Some(unsafe { &mut (*self.0.at(index)).1 })
            }

            pub fn contains_key<Q: $($Key)+ + ?Sized>(&self, key: &Q) -> bool where K: Borrow<Q> {
                find(&self.0, key).is_some()
            }

            pub fn remove<Q: $($Key)+ + ?Sized>(&mut self, key: &Q) -> Option<V> where K: Borrow<Q> {
                Some(self.remove_entry(key)?.1)
            }

            pub fn remove_entry<Q: $($Key)+ + ?Sized>(&mut self, key: &Q) -> Option<(K, V)> where K: Borrow<Q> {
                let index = find(&self.0, key)?;
                Some(self.0.remove(index))
            }

            pub fn insert(&mut self, key: K, value: V) -> Option<V> {
                match self.entry(key) {
                    Entry::Occupied(mut entry) => Some(entry.insert(value)),
                    Entry::Vacant(entry) => {
                        entry.insert(value);
                        None
                    }
                }
            }

            pub fn entry(&mut self, key: K) -> Entry<'_, K, V> {
                make_room(&mut self.0);
                match find(&self.0, &key) {
                    Some(index) => Entry::Occupied(OccupiedEntry(&mut self.0, index)),
                    None => Entry::Vacant(VacantEntry(&mut self.0, key)),
                }
            }
        }

        impl<'a, K, V> Entry<'a, K, V> {
            pub fn key(&self) -> &K {
                match self {
                    Entry::Occupied(entry) => entry.key(),
                    Entry::Vacant(entry) => entry.key(),
                }
            }

            pub fn or_insert(self, value: V) -> &'a mut V {
                self.or_insert_with_key(|_| value)
            }

            pub fn or_default(self) -> &'a mut V where V: Default {
                self.or_insert_with_key(|_| V::default())
            }

            pub fn or_insert_with<F: FnOnce() -> V>(self, make: F) -> &'a mut V {
                self.or_insert_with_key(|_| make())
            }

            pub fn or_insert_with_key<F: FnOnce(&K) -> V>(self, make: F) -> &'a mut V {
                match self {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => {
                        let value = make(entry.key());
                        entry.insert(value)
                    }
                }
            }

            pub fn and_modify<F: FnOnce(&mut V)>(mut self, change: F) -> Self {
                if let Entry::Occupied(entry) = &mut self {
                    change(entry.get_mut());
                }
                self
            }
        }

        impl<'a, K, V> OccupiedEntry<'a, K, V> {
            pub fn key(&self) -> &K {
                unsafe { &(*self.0.at(self.1)).0 }
            }

            pub fn get(&self) -> &V {
                unsafe { &(*self.0.at(self.1)).1 }
            }

            pub fn get_mut(&mut self) -> &mut V {
                unsafe { &mut (*self.0.at(self.1)).1 }
            }

            pub fn into_mut(self) -> &'a mut V {
                unsafe { &mut (*self.0.at(self.1)).1 }
            }

            pub fn insert(&mut self, value: V) -> V {
                core::mem::replace(self.get_mut(), value)
            }

            pub fn remove(self) -> V {
                self.remove_entry().1
            }

            pub fn remove_entry(self) -> (K, V) {
                self.0.remove(self.1)
            }
        }

        impl<'a, K, V> VacantEntry<'a, K, V> {
            pub fn key(&self) -> &K {
                &self.1
            }

            pub fn into_key(self) -> K {
                self.1
            }

            pub fn insert(self, value: V) -> &'a mut V {
                let index = self.0.push((self.1, value));
                unsafe { &mut (*self.0.at(index)).1 }
            }
        }

        impl<K, V> Default for $Map<K, V> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<K: Debug, V: Debug> Debug for $Map<K, V> {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.debug_map().entries(self.iter()).finish()
            }
        }

        impl<K: Eq, V: Eq> Eq for $Map<K, V> {}
        impl<K: Eq, V: PartialEq> PartialEq for $Map<K, V> {
            fn eq(&self, other: &Self) -> bool {
                let is_same = |(a, b): ((&K, &V), (&K, &V))| crate::keys::is_equal(a.0, b.0) && a.1 == b.1;
                self.len() == other.len() && self.iter().zip(other).all(is_same)
            }
        }

        impl<K: $($Key)+ + Borrow<Q>, Q: $($Key)+ + ?Sized, V> core::ops::Index<&Q> for $Map<K, V> {
            type Output = V;

            fn index(&self, key: &Q) -> &V {
                self.get(key).expect("no entry found for key")
            }
        }

        impl<K: $($Key)+, V, const N: usize> From<[(K, V); N]> for $Map<K, V> {
            fn from(entries: [(K, V); N]) -> Self {
                Self::from_iter(real::vec::Vec::from(entries))
            }
        }

        impl<'a, K: $($Key)+ + Copy, V: Copy> Extend<(&'a K, &'a V)> for $Map<K, V> {
            fn extend<I: IntoIterator<Item = (&'a K, &'a V)>>(&mut self, entries: I) {
                self.extend(entries.into_iter().map(|(key, value)| (*key, *value)));
            }
        }

        impl<K, V> IntoIterator for $Map<K, V> {
            type Item = (K, V);
            type IntoIter = IntoIter<K, V>;

            fn into_iter(self) -> IntoIter<K, V> {
                IntoIter::new(self.0)
            }
        }

        impl<'a, K, V> IntoIterator for &'a $Map<K, V> {
            type Item = (&'a K, &'a V);
            type IntoIter = Iter<'a, K, V>;

            fn into_iter(self) -> Iter<'a, K, V> {
                self.iter()
            }
        }

        impl<'a, K, V> IntoIterator for &'a mut $Map<K, V> {
            type Item = (&'a K, &'a mut V);
            type IntoIter = IterMut<'a, K, V>;

            fn into_iter(self) -> IterMut<'a, K, V> {
                self.iter_mut()
            }
        }
    };
}
