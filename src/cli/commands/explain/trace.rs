//! Every value on one codeword's way from message to recovery.

use serde::Serialize;
use serde_json::{Value, json};
use zech::code::{Code, Decoding, Error, ListDecoder, ListDecoding, Solver, Textbook};
use zech_algebra::Poly;

use super::notation::Word;
use crate::cli::options::code_options::Parameters;
use crate::cli::report::outcome::Status;

/// The most syndromes for which Euclid's steps are kept: their size grows as the square.
const EUCLID_LIMIT: usize = 256;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// The message, then its parity, as `zech raw` writes it
    Systematic,
    /// The message times the generator
    Product,
}

pub enum Start {
    Message { message: Word, error: Word },
    Received(Word),
}

pub struct Sent {
    pub message: Word,
    pub codeword: Word,
}

pub struct Division {
    pub quotient: Word,
    pub remainder: Word,
    pub cofactor: Word,
}

pub struct Trace<'a> {
    pub code: &'a Code,
    pub form: Form,
    pub generator: Word,
    pub sent: Option<Sent>,
    pub received: Word,
    pub erasures: Vec<usize>,
    /// `None` if there are more erasures than parity symbols.
    pub decoding: Option<Decoding>,
    /// `None` if they are too long to show.
    pub divisions: Option<Vec<Division>>,
    /// With a list decoder, unless there are too many erasures. It alone then decides the result.
    pub list: Option<ListDecoding>,
    pub codeword: Option<Word>,
    pub recovered: Option<Word>,
}

impl<'a> Trace<'a> {
    /// `radius` is that of a list decoder, if one is to be used.
    pub fn new(
        code: &'a Code,
        form: Form,
        start: Start,
        erasures: Vec<usize>,
        radius: Option<usize>,
    ) -> Result<Self, Error> {
        let textbook = Textbook::new(code);
        let (sent, received) = match start {
            Start::Received(received) => (None, received),
            Start::Message { message, error } => {
                let codeword = match form {
                    Form::Systematic => textbook.encode(&message)?,
                    Form::Product => textbook.encode_product(&message)?,
                };
                let mut symbols = (&codeword + error).padded(code.n());
                erasures.iter().filter(|&&at| at < code.n()).for_each(|&at| symbols[at] = 0);
                (Some(Sent { message, codeword }), Poly::new(code.field(), symbols))
            }
        };
        let decoding = match textbook.decode(&received, &erasures, Solver::Euclid) {
            Err(Error::Uncorrectable) => None,
            result => Some(result?),
        };
        let list = radius.map(|radius| ListDecoder::new(&textbook, radius)).transpose()?;
        let list = list.filter(|_| decoding.is_some());
        let list = list.map(|list| list.decode(&received, &erasures)).transpose()?;
        let codeword = match &list {
            Some(steps) => steps.nearest().cloned(),
            None => decoding.as_ref().and_then(|steps| steps.codeword.clone()),
        };
        let recovered = codeword.as_ref().map(|codeword| match form {
            Form::Systematic => Ok(codeword.shift_down(code.parity())),
            Form::Product => textbook.product_message(codeword),
        });
        let recovered = recovered.transpose()?;
        let divisions = decoding.as_ref().and_then(|steps| euclid(code, &steps.reduced_syndromes));
        let generator = textbook.generator().clone();
        Ok(Self {
            code,
            form,
            generator,
            sent,
            received,
            erasures,
            decoding,
            divisions,
            list,
            codeword,
            recovered,
        })
    }

    /// Whether the decoder gave a message other than the one sent.
    pub fn is_miscorrected(&self) -> bool {
        self.sent
            .as_ref()
            .zip(self.recovered.as_ref())
            .is_some_and(|(sent, got)| sent.message != *got)
    }

    pub fn status(&self) -> Status {
        match &self.codeword {
            _ if self.is_miscorrected() => Status::Lost,
            None => Status::Lost,
            Some(codeword) if *codeword == self.received => Status::Intact,
            Some(_) => Status::Repaired,
        }
    }

    /// A polynomial is the list of its coefficients, and the index is the power.
    pub fn json(&self) -> Value {
        let n = self.code.n();
        let k = self.code.k();
        let sent = self.sent.as_ref();
        let steps = self.decoding.as_ref();
        let fraction = steps.and_then(|steps| steps.fraction.as_ref());
        let reversed = steps.and_then(|steps| steps.reversed.as_ref());
        let division = |step: &Division| {
            let [quotient, remainder, cofactor] =
                [&step.quotient, &step.remainder, &step.cofactor].map(Poly::coeffs);
            json!({ "quotient": quotient, "remainder": remainder, "cofactor": cofactor })
        };
        let error = |&(position, value): &_| json!({ "position": position, "value": value });
        json!({
            "code": Parameters::of(self.code),
            "form": self.form,
            "generator": self.generator.coeffs(),
            "message": sent.map(|sent| sent.message.padded(k)),
            "codeword": sent.map(|sent| sent.codeword.padded(n)),
            "received": self.received.padded(n),
            "erasures": self.erasures,
            "syndromes": steps.map(|steps| &steps.syndromes),
            "euclid": self.divisions.as_ref().map(|all| all.iter().map(division).collect::<Value>()),
            "numerator": fraction.map(|(numerator, _)| numerator.coeffs()),
            "denominator": fraction.map(|(_, denominator)| denominator.coeffs()),
            "evaluator": reversed.map(|(evaluator, _)| evaluator.coeffs()),
            "locator": reversed.map(|(_, locator)| locator.coeffs()),
            "locator_values": steps.map(|steps| &steps.locator_values),
            "errors": steps.map(|steps| steps.errors.iter().map(error).collect::<Value>()),
            "list": self.list.as_ref().map(|steps| super::list::json(steps, n)),
            "recovered": self.recovered.as_ref().map(|message| message.padded(k)),
            "miscorrected": self.is_miscorrected(),
        })
    }
}

/// The divisions that the decoder's rational reconstruction stands for, one by one.
fn euclid(code: &Code, syndromes: &[u16]) -> Option<Vec<Division>> {
    if syndromes.len() > EUCLID_LIMIT {
        return None;
    }
    let field = code.field();
    let mut divisions = Vec::new();
    let mut older = (Poly::one(field).shift_up(syndromes.len()), Poly::zero(field));
    let mut newer = (Poly::new(field, syndromes.iter().copied()), Poly::one(field));
    while newer.0.degree() >= Some(syndromes.len() / 2) {
        let (quotient, remainder) = older.0.div_rem(&newer.0).ok()?;
        let cofactor = &older.1 - &quotient * &newer.1;
        older = std::mem::replace(&mut newer, (remainder.clone(), cofactor.clone()));
        divisions.push(Division { quotient, remainder, cofactor });
    }
    Some(divisions)
}
