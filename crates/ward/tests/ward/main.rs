mod checks;
mod limits;
mod page;
mod random_taps;
mod warnings;
