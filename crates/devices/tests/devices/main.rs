//! Drivers are tested from outside, through a link: literal bytes in, and items and requests out.

mod account;
mod camera;
mod demo;
mod families;
mod garbage;
mod habits;
mod link;
mod memory;
mod night;
mod own_board;
mod polar;
mod prototypes;
mod rig;
mod standard;
mod twins;
mod wockets;
