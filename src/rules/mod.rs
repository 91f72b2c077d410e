//! One file for each kind of rule: its automaton, and its change under a move.
