"""Problems from outside the project, for `cargo xtask suite --outside`."""
