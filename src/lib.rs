//! A Reed-Solomon codec that locates and fixes errors at vector speed.

pub mod channel;
pub mod code;
pub mod sim;
#[allow(unsafe_code)]
mod simd;
