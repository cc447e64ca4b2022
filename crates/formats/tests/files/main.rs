//! Readers and writers, through files held in memory.

mod archives;
mod binary;
mod devices;
mod exports;
mod health;
mod layouts;
mod makers;
mod meanings;
mod properties;
mod samples;
mod support;
mod tables;
mod times;
