//! Shares a secret among five holders: by XOR, so that all are needed, and after Shamir, so that
//! any three are enough.
//!
//!     cargo run -p zech-algebra --example secret_sharing -- "open sesame"
//!
//! Nothing here runs in constant time.

use rand::CryptoRng;
use zech_algebra::Result;
use zech_algebra::sharing::{shamir_combine_bytes, shamir_split_bytes, xor_combine, xor_split};

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Lists the shares, and what some sets of holders learn from them.
pub fn report(secret: &str, rng: &mut dyn CryptoRng) -> Result<Vec<String>> {
    let list = |shares: &[Vec<u8>]| -> Vec<String> {
        (1..)
            .zip(shares)
            .map(|(holder, share)| format!("  share {holder}: {}", hex(share)))
            .collect()
    };
    let outcome = |holders: &str, secret: Result<Vec<u8>>| match secret {
        Ok(secret) => format!("  {holders}: {}", String::from_utf8_lossy(&secret)),
        Err(error) => format!("  {holders}: {error}"),
    };

    let shares = xor_split(secret.as_bytes(), 5, rng)?;
    let mut lines = vec!["XOR, 5 of 5".to_owned()];
    lines.extend(list(&shares));
    lines.push(outcome("all five", xor_combine(&shares)));
    lines.push(format!("  four get noise: {}", hex(&xor_combine(&shares[1..])?)));

    let mut shares = shamir_split_bytes(secret.as_bytes(), 3, 5, rng)?;
    lines.push("Shamir, 3 of 5".to_owned());
    lines.extend(list(&shares));
    lines.push(outcome("5, 2 and 4", shamir_combine_bytes(&[&shares[4], &shares[1], &shares[3]])));
    lines.push(outcome("1 and 2", shamir_combine_bytes(&shares[..2])));
    shares[0].iter_mut().skip(2).for_each(|byte| *byte ^= 1);
    lines.push(outcome("four, of whom one lies", shamir_combine_bytes(&shares[..4])));
    Ok(lines)
}

fn main() -> Result<()> {
    let secret = std::env::args_os().nth(1).unwrap_or_else(|| "open sesame".into());
    println!("{}", report(&secret.to_string_lossy(), &mut rand::rng())?.join("\n"));
    Ok(())
}
