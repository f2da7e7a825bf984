//! zech for C. `include/zech.h` is the reference, and states what each pointer must point to.
//!
//! `libfec` has the functions of that library, and `batch` and `shards` those of zech. All run
//! inside `status::guarded`, and turn pointers into slices through `pointers`.

mod batch;
mod handle;
mod libfec;
mod pointers;
mod shards;
mod status;
