/// Defines a set, as a map with no values.
macro_rules! set {
    ($Set:ident, $Map:ident, $($Key:tt)+) => {
        use core::borrow::Borrow;
        use core::fmt::{self, Debug};

        use crate::iterators::{IntoKeys, Keys, Part};

        #[derive(Clone)]
        pub struct $Set<T>($Map<T, ()>);

        pub type Iter<'a, T> = Keys<'a, T, ()>;
        pub type IntoIter<T> = IntoKeys<T, ()>;

        impl<T> $Set<T> {
            pub const fn new() -> Self {
                $Set($Map::new())
            }

            pub const fn len(&self) -> usize {
                self.0.len()
            }

            pub const fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            pub fn clear(&mut self) {
                self.0.clear();
            }

            pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keeps: F) {
                self.0.retain(|key, _| keeps(key));
            }

            pub fn iter(&self) -> Iter<'_, T> {
                self.0.keys()
            }
        }

        impl<T: $($Key)+> $Set<T> {
            pub fn insert(&mut self, key: T) -> bool {
                self.0.insert(key, ()).is_none()
            }

            pub fn contains<Q: $($Key)+ + ?Sized>(&self, key: &Q) -> bool where T: Borrow<Q> {
                self.0.contains_key(key)
            }

            pub fn get<Q: $($Key)+ + ?Sized>(&self, key: &Q) -> Option<&T> where T: Borrow<Q> {
                Some(self.0.get_key_value(key)?.0)
            }

            pub fn remove<Q: $($Key)+ + ?Sized>(&mut self, key: &Q) -> bool where T: Borrow<Q> {
                self.0.remove(key).is_some()
            }

            pub fn take<Q: $($Key)+ + ?Sized>(&mut self, key: &Q) -> Option<T> where T: Borrow<Q> {
                Some(self.0.remove_entry(key)?.0)
            }

            pub fn is_subset(&self, other: &Self) -> bool {
                self.look_up(other);
                self.len() <= other.len() && (self.is_empty() || crate::choice::maybe())
            }

            pub fn is_superset(&self, other: &Self) -> bool {
                other.is_subset(self)
            }

            pub fn is_disjoint(&self, other: &Self) -> bool {
                self.look_up(other);
                self.is_empty() || other.is_empty() || crate::choice::maybe()
            }

            pub fn difference<'a>(&'a self, other: &'a Self) -> Part<Iter<'a, T>> {
                self.look_up(other);
                Part(self.iter(), None)
            }

            pub fn union<'a>(&'a self, other: &'a Self) -> Part<Iter<'a, T>> {
                self.look_up(other);
                Part(self.iter(), Some(other.iter()))
            }

            pub fn intersection<'a>(&'a self, other: &'a Self) -> Part<Iter<'a, T>> {
                self.union(other)
            }

            pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> Part<Iter<'a, T>> {
                self.union(other)
            }

            /// Checks that a key of either set can be looked up in the other.
            fn look_up(&self, other: &Self) {
                self.0.0.check_keys(|key| _ = other.contains(key));
                other.0.0.check_keys(|key| _ = self.contains(key));
            }
        }

        impl<T> Default for $Set<T> {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<T: Debug> Debug for $Set<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.debug_set().entries(self.iter()).finish()
            }
        }

        impl<T: Eq> Eq for $Set<T> {}
        impl<T: Eq> PartialEq for $Set<T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<T: $($Key)+, const N: usize> From<[T; N]> for $Set<T> {
            fn from(keys: [T; N]) -> Self {
                Self::from_iter(real::vec::Vec::from(keys))
            }
        }

        impl<T: $($Key)+> FromIterator<T> for $Set<T> {
            fn from_iter<I: IntoIterator<Item = T>>(keys: I) -> Self {
                $Set(keys.into_iter().map(|key| (key, ())).collect())
            }
        }

        impl<T: $($Key)+> Extend<T> for $Set<T> {
            fn extend<I: IntoIterator<Item = T>>(&mut self, keys: I) {
                self.0.extend(keys.into_iter().map(|key| (key, ())));
            }
        }

        impl<'a, T: $($Key)+ + Copy> Extend<&'a T> for $Set<T> {
            fn extend<I: IntoIterator<Item = &'a T>>(&mut self, keys: I) {
                self.extend(keys.into_iter().copied());
            }
        }

        impl<T> IntoIterator for $Set<T> {
            type Item = T;
            type IntoIter = IntoIter<T>;

            fn into_iter(self) -> IntoIter<T> {
                self.0.into_keys()
            }
        }

        impl<'a, T> IntoIterator for &'a $Set<T> {
            type Item = &'a T;
            type IntoIter = Iter<'a, T>;

            fn into_iter(self) -> Iter<'a, T> {
                self.iter()
            }
        }
    };
}
