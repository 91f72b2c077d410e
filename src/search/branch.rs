//! A subtree of the search, and how far a paused search has come in it.

/// It owns the values of `root` below the first `floor` cars of `path`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Branch {
    /// The ranks placed.
    pub(super) path: Vec<u32>,
    pub(super) floor: usize,
    /// The values it owns at its floor; empty for all of them.
    pub(super) root: Vec<u64>,
    /// The domains from the floor to the end of `path`; empty before the first turn.
    pub(super) untried: Vec<u64>,
}

impl Branch {
    /// Everything below a prefix, given as by [`Setup::ranks_of`](super::Setup::ranks_of).
    pub fn below(path: Vec<u32>) -> Self {
        Self { floor: path.len(), path, ..Self::default() }
    }

    /// Forgets the search so far, and keeps the subtree.
    pub fn restart(&mut self) {
        self.path.truncate(self.floor);
        self.path.shrink_to_fit();
        self.untried = Vec::new();
    }

    /// The bytes that [`restart`](Self::restart) would free.
    pub fn paused_bytes(&self) -> usize {
        4 * (self.path.len() - self.floor) + 8 * self.untried.len()
    }

    /// Gives away the untried values nearest to the root. The two branches then own disjoint
    /// parts of all that was left to search.
    pub fn split(&mut self) -> Option<Self> {
        let levels = self.path.len() - self.floor;
        let words = self.untried.len() / (levels + 1);
        let open = |level: &usize| self.untried[level * words..][..words].iter().any(|&w| w != 0);
        let level = (0..levels).find(open)?;
        let root = self.untried.drain(..(level + 1) * words).skip(level * words).collect();
        let floor = self.floor + level;
        (self.floor, self.root) = (floor + 1, Vec::new());
        Some(Self { path: self.path[..floor].to_vec(), floor, root, untried: Vec::new() })
    }
}
