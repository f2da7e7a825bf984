//! Links the codec with a panic handler and an allocator of its own. If any crate brought in `std`,
//! there would be two panic handlers, and this would not build.

#![no_std]

use zech_codec::{Code, Codec, Error, Kernel, ShardCodec};

#[global_allocator]
static ALLOCATOR: dlmalloc::GlobalDlmalloc = dlmalloc::GlobalDlmalloc;

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

/// Keeps the linker from dropping the codec.
#[used]
static ENTRY: fn() -> Result<(), Error> = use_both_codecs;

fn use_both_codecs() -> Result<(), Error> {
    let mut word = [0; 255];
    let mut codec = Codec::new(&Code::new(255, 223)?);
    codec.encode(&mut word)?;
    codec.decode(&mut word, &[])?;
    ShardCodec::new(8, 4, 2, Kernel::default())?.rebuild(&mut [[0; 64]; 6], &[1])
}
