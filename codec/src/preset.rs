//! The codes of some standards.

use alloc::string::String;
use alloc::vec::Vec;

use super::{Code, CodeBuilder, Error};

/// The code of a standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// CCSDS RS(255,223), in the conventional basis.
    Ccsds,
    /// CCSDS RS(255,223), in the dual basis.
    CcsdsDual,
    /// CCSDS RS(255,239), in the conventional basis.
    Ccsds239,
    /// DVB RS(204,188).
    Dvb,
    /// The outer code of DVDs, RS(208,192).
    DvdOuter,
    /// The inner code of DVDs, RS(182,172).
    DvdInner,
    /// QR codes, of any length.
    Qr,
    /// Data Matrix, of any length.
    DataMatrix,
    /// Ethernet's RS(544,514) over GF(2^10).
    EthernetKp4,
    /// CCSDS RS(255,239), in the dual basis.
    Ccsds239Dual,
    /// Aztec's mode message, over GF(2^4), of any length.
    Aztec4,
    /// Aztec data over GF(2^6), of any length.
    Aztec6,
    /// Aztec data over GF(2^8), of any length.
    Aztec8,
    /// Aztec data over GF(2^10), of any length.
    Aztec10,
    /// Aztec data over GF(2^12), of any length.
    Aztec12,
}

/// The name, polynomial, first root, root step, and n and k.
type Definition = (&'static str, u32, u32, u32, Option<(usize, usize)>);

impl Preset {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Ccsds,
        Self::CcsdsDual,
        Self::Ccsds239,
        Self::Dvb,
        Self::DvdOuter,
        Self::DvdInner,
        Self::Qr,
        Self::DataMatrix,
        Self::EthernetKp4,
        Self::Ccsds239Dual,
        Self::Aztec4,
        Self::Aztec6,
        Self::Aztec8,
        Self::Aztec10,
        Self::Aztec12,
    ];

    fn definition(self) -> Definition {
        match self {
            Self::Ccsds => ("ccsds", 0x187, 112, 11, Some((255, 223))),
            Self::CcsdsDual => ("ccsds-dual", 0x187, 112, 11, Some((255, 223))),
            Self::Ccsds239 => ("ccsds-239", 0x187, 120, 11, Some((255, 239))),
            Self::Dvb => ("dvb", 0x11d, 0, 1, Some((204, 188))),
            Self::DvdOuter => ("dvd-outer", 0x11d, 0, 1, Some((208, 192))),
            Self::DvdInner => ("dvd-inner", 0x11d, 0, 1, Some((182, 172))),
            Self::Qr => ("qr", 0x11d, 0, 1, None),
            Self::DataMatrix => ("data-matrix", 0x12d, 1, 1, None),
            Self::EthernetKp4 => ("ethernet-kp4", 0x409, 0, 1, Some((544, 514))),
            Self::Ccsds239Dual => ("ccsds-239-dual", 0x187, 120, 11, Some((255, 239))),
            Self::Aztec4 => ("aztec-4", 0x13, 1, 1, None),
            Self::Aztec6 => ("aztec-6", 0x43, 1, 1, None),
            Self::Aztec8 => ("aztec-8", 0x12d, 1, 1, None),
            Self::Aztec10 => ("aztec-10", 0x409, 1, 1, None),
            Self::Aztec12 => ("aztec-12", 0x1069, 1, 1, None),
        }
    }

    /// Its parameters, to be completed or changed.
    pub fn builder(self) -> CodeBuilder {
        let (_, polynomial, first_root, root_step, lengths) = self.definition();
        let builder =
            CodeBuilder::new().polynomial(polynomial).first_root(first_root).root_step(root_step);
        builder
            .dual_basis(matches!(self, Self::CcsdsDual | Self::Ccsds239Dual))
            .with_lengths(lengths)
    }

    /// The code, if the preset has a fixed length.
    pub fn code(self) -> Result<Code, Error> {
        self.builder().build()
    }

    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|preset| preset.definition().0).collect::<Vec<_>>().join(", ")
    }
}

impl core::fmt::Display for Preset {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.definition().0)
    }
}

impl core::str::FromStr for Preset {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        let found = Self::ALL.iter().find(|preset| preset.definition().0 == name);
        found.copied().ok_or_else(|| Error::UnknownPreset(text.into()))
    }
}
