//! `BTreeMap` and `BTreeSet`. Nothing is known of their order, so the first entry is any.

pub mod btree_map {
    use core::cmp::Ordering::{Equal, Less};
    use core::ops::Bound::{Excluded, Included};
    use core::ops::RangeBounds;
    use real::vec::Vec;

    use crate::choice::{maybe, refuse};
    use crate::iterators::Part;
    use crate::keys;

    map!(BTreeMap, Ord);

    pub type Range<'a, K, V> = Part<Iter<'a, K, V>>;

    fn find<K: Borrow<Q>, V, Q: Ord + ?Sized>(table: &Table<K, V>, key: &Q) -> Option<usize> {
        table.find(key, |stored, key| keys::order(stored, key) == Equal)
    }

    fn make_room<K, V>(table: &mut Table<K, V>) {
        table.entries.relocate();
    }

    impl<K: Ord, V> BTreeMap<K, V> {
        pub fn first_key_value(&self) -> Option<(&K, &V)> {
            Some(self.pair(self.0.choose()?))
        }

        pub fn last_key_value(&self) -> Option<(&K, &V)> {
            self.first_key_value()
        }

        pub fn first_entry(&mut self) -> Option<OccupiedEntry<'_, K, V>> {
            let index = self.0.choose()?;
            Some(OccupiedEntry(&mut self.0, index))
        }

        pub fn last_entry(&mut self) -> Option<OccupiedEntry<'_, K, V>> {
            self.first_entry()
        }

        pub fn pop_first(&mut self) -> Option<(K, V)> {
            Some(self.first_entry()?.remove_entry())
        }

        pub fn pop_last(&mut self) -> Option<(K, V)> {
            self.pop_first()
        }

        pub fn range<Q: Ord + ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Range<'_, K, V>
        where
            K: Borrow<Q>,
        {
            let bounds = (range.start_bound(), range.end_bound());
            if let (Included(start) | Excluded(start), Included(end) | Excluded(end)) = bounds {
                let order = keys::order::<&Q, Q>(&start, end);
                if order == Less || order == Equal && matches!(bounds, (Excluded(_), Excluded(_))) {
                    refuse();
                }
            }
            if let Included(bound) | Excluded(bound) = bounds.0 {
                self.0.check_keys(|key| _ = keys::order(key, bound));
            }
            if let Included(bound) | Excluded(bound) = bounds.1 {
                self.0.check_keys(|key| _ = keys::order(key, bound));
            }
            Part(self.iter(), None)
        }
    }

    impl<K: Clone, V: Clone> Clone for BTreeMap<K, V> {
        fn clone(&self) -> Self {
            BTreeMap(self.0.clone())
        }
    }

    /// The real one takes all entries before it drops those whose key comes again.
    impl<K: Ord, V> FromIterator<(K, V)> for BTreeMap<K, V> {
        fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
            let mut table = Table::new(Vec::from_iter(entries).into());
            table.check_keys(|left| {
                table.check_keys(|right| {
                    _ = (keys::is_less(left, right), keys::is_equal(left, right))
                })
            });
            while table.len() > 1 && maybe() {
                table.take_any();
            }
            BTreeMap(table)
        }
    }

    impl<K: Ord, V> Extend<(K, V)> for BTreeMap<K, V> {
        fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
            entries.into_iter().for_each(|(key, value)| _ = self.insert(key, value));
        }
    }
}

pub mod btree_set {
    use core::ops::RangeBounds;

    use super::btree_map::BTreeMap;

    set!(BTreeSet, BTreeMap, Ord);

    pub type Range<'a, T> = Part<Iter<'a, T>>;

    impl<T: Ord> BTreeSet<T> {
        pub fn first(&self) -> Option<&T> {
            Some(self.0.first_key_value()?.0)
        }

        pub fn last(&self) -> Option<&T> {
            self.first()
        }

        pub fn pop_first(&mut self) -> Option<T> {
            Some(self.0.pop_first()?.0)
        }

        pub fn pop_last(&mut self) -> Option<T> {
            self.pop_first()
        }

        pub fn range<Q: Ord + ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Range<'_, T>
        where
            T: Borrow<Q>,
        {
            Part(Keys(self.0.range(range).0), None)
        }
    }
}
