//! The persistent collections that make a copy of the prover's state cheap.

use std::hash::Hash;
use std::ops::{Index, IndexMut};

use rustc_hash::FxBuildHasher;

/// A map that cannot be iterated, since its order would depend on the numbers of variables.
#[derive(Clone)]
pub struct Map<K: Eq + Hash, V>(rpds::HashTrieMap<K, V, archery::RcK, FxBuildHasher>);

impl<K: Eq + Hash, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(rpds::HashTrieMap::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, 16))
    }
}

impl<K: Eq + Hash, V> Map<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    pub fn contains(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.0.insert_mut(key, value);
    }
}

impl<K: Eq + Hash> Map<K, ()> {
    /// Adds `key`, and tells whether it is new.
    pub fn add(&mut self, key: K) -> bool {
        let new = !self.contains(&key);
        if new {
            self.insert(key, ());
        }
        new
    }
}

#[derive(Clone)]
pub struct Table<T>(rpds::Vector<T>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table(rpds::Vector::new_with_bits(4))
    }
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Returns the index of the new entry.
    pub fn push(&mut self, entry: T) -> usize {
        self.0.push_back_mut(entry);
        self.len() - 1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        self.0.iter()
    }
}

impl<T> Index<usize> for Table<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        &self.0[index]
    }
}

impl<T: Clone> IndexMut<usize> for Table<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.0[index]
    }
}
