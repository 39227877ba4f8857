//! A warehouse robot simulator and throughput benchmark.

mod floor;
mod mapf;
