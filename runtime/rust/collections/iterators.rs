//! The iterators of maps and sets. Each end gives any entry, so one that only reads may repeat itself.

use core::iter::FusedIterator;
use core::marker::PhantomData;

use crate::choice::{any_size, assume, maybe};
use crate::table::Table;

macro_rules! iterator {
    ([$($generics:tt)*] $ty:ty => $item:ty, |$it:ident| $next:expr, $len:expr) => {
        impl<$($generics)*> Iterator for $ty {
            type Item = $item;

            fn next(&mut self) -> Option<$item> {
                let $it = self;
                $next
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                let $it = self;
                ($len, Some($len))
            }
        }

        impl<$($generics)*> DoubleEndedIterator for $ty {
            fn next_back(&mut self) -> Option<$item> {
                self.next()
            }
        }

        impl<$($generics)*> ExactSizeIterator for $ty {}
        impl<$($generics)*> FusedIterator for $ty {}
    };
}

pub struct Iter<'a, K, V> {
    table: &'a Table<K, V>,
    left: usize,
}

impl<'a, K, V> Iter<'a, K, V> {
    pub(crate) fn new(table: &'a Table<K, V>) -> Self {
        Iter { table, left: table.len() }
    }

    fn entry(&mut self) -> Option<&'a (K, V)> {
        if self.left == 0 {
            return None;
        }
        self.left -= 1;
        self.table.choose().map(|index| unsafe { &*self.table.at(index) })
    }
}

/// It follows a shuffle.
pub struct IterMut<'a, K, V> {
    table: &'a mut Table<K, V>,
    done: usize,
}

impl<'a, K, V> IterMut<'a, K, V> {
    pub(crate) fn new(table: &'a mut Table<K, V>) -> Self {
        table.shuffle();
        IterMut { table, done: 0 }
    }

    fn entry(&mut self) -> Option<&'a mut (K, V)> {
        if self.done >= self.table.len() {
            return None;
        }
        let entry = self.table.at(self.done);
        self.done += 1;
        Some(unsafe { &mut *entry })
    }
}

pub struct IntoIter<K, V>(Table<K, V>);

impl<K, V> IntoIter<K, V> {
    pub(crate) fn new(mut table: Table<K, V>) -> Self {
        table.entries.unsettle();
        IntoIter(table)
    }
}

pub struct Keys<'a, K, V>(pub(crate) Iter<'a, K, V>);
pub struct Values<'a, K, V>(pub(crate) Iter<'a, K, V>);
pub struct ValuesMut<'a, K, V>(pub(crate) IterMut<'a, K, V>);
pub struct IntoKeys<K, V>(pub(crate) IntoIter<K, V>);
pub struct IntoValues<K, V>(pub(crate) IntoIter<K, V>);
pub struct Drain<'a, I>(pub(crate) I, pub(crate) PhantomData<&'a mut ()>);

iterator!(['a, K, V] Iter<'a, K, V> => (&'a K, &'a V), |it| it.entry().map(|it| (&it.0, &it.1)), it.left);
iterator!(['a, K, V] Keys<'a, K, V> => &'a K, |it| it.0.entry().map(|it| &it.0), it.0.left);
iterator!(['a, K, V] Values<'a, K, V> => &'a V, |it| it.0.entry().map(|it| &it.1), it.0.left);
iterator!(['a, K, V] IterMut<'a, K, V> => (&'a K, &'a mut V),
    |it| it.entry().map(|it| (&it.0, &mut it.1)), it.table.len() - it.done);
iterator!(['a, K, V] ValuesMut<'a, K, V> => &'a mut V, |it| it.0.entry().map(|it| &mut it.1), it.0.len());
iterator!([K, V] IntoIter<K, V> => (K, V), |it| it.0.take_any(), it.0.len());
iterator!([K, V] IntoKeys<K, V> => K, |it| it.0.next().map(|it| it.0), it.0.len());
iterator!([K, V] IntoValues<K, V> => V, |it| it.0.next().map(|it| it.1), it.0.len());
iterator!(['a, I: ExactSizeIterator] Drain<'a, I> => I::Item, |it| it.0.next(), it.0.len());

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Iter { ..*self }
    }
}

impl<K, V> Clone for Keys<'_, K, V> {
    fn clone(&self) -> Self {
        Keys(self.0.clone())
    }
}

impl<K, V> Clone for Values<'_, K, V> {
    fn clone(&self) -> Self {
        Values(self.0.clone())
    }
}

/// Any part of what one or two iterators give: a range, a union and the like.
#[derive(Clone)]
pub struct Part<I>(pub(crate) I, pub(crate) Option<I>);

impl<I: ExactSizeIterator> Iterator for Part<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        match &mut self.1 {
            _ if maybe() => None,
            Some(other) if maybe() => other.next(),
            _ => self.0.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let least = any_size();
        assume(least <= self.0.len() + self.1.as_ref().map_or(0, I::len));
        (least, maybe().then(any_size))
    }
}

impl<I: ExactSizeIterator> DoubleEndedIterator for Part<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.next()
    }
}
