//! The steps of one codeword, in words.

use zech::code::Decoding;
use zech_algebra::Ring;

use super::notation::{Notation, Word};
use super::trace::{Form, Trace};
use crate::cli::report::show;

const WIDTH: usize = 100;
const LABEL_WIDTH: usize = 22;

pub struct Page<'a> {
    pub trace: &'a Trace<'a>,
    pub notation: &'a Notation<'a>,
    text: String,
    sections: usize,
}

pub fn render(trace: &Trace, notation: &Notation) -> String {
    let mut page = Page { trace, notation, text: String::new(), sections: 0 };
    page.code();
    page.sending();
    match (&trace.list, &trace.decoding) {
        (Some(steps), _) => super::list::render(&mut page, steps),
        (_, Some(steps)) => page.decoding(steps),
        _ => page.failure("there are more erasures than parity symbols"),
    }
    page.text
}

impl Page<'_> {
    pub fn section(&mut self, title: &str) {
        self.sections += 1;
        self.text += &format!("\n{}. {title}\n", self.sections);
    }

    /// Breaks a long value between words, and keeps it clear of the labels.
    pub fn line(&mut self, label: &str, value: &str) {
        let mut line = format!("   {label:LABEL_WIDTH$}");
        for word in value.split(' ') {
            if line.len() + 1 + word.len() > WIDTH {
                self.text += &format!("{line}\n");
                line = " ".repeat(3 + LABEL_WIDTH);
            }
            line += &format!(" {word}");
        }
        self.text += &format!("{line}\n");
    }

    pub fn poly(&mut self, label: &str, poly: &Word) {
        self.line(label, &self.notation.poly(poly));
    }

    pub fn word(&mut self, label: &str, word: &Word, len: usize) {
        self.poly(label, word);
        self.line("  on the wire, in hex", &self.notation.wire(word, len));
    }

    pub fn conclusion(&mut self, text: &str) {
        self.text += &format!("\n{text}\n");
    }

    fn failure(&mut self, reason: &str) {
        self.text +=
            &format!("\nDecoding fails: {reason}.\nNo codeword lies within the code's reach.\n");
    }

    /// (a^step)^exponent, as a power of a.
    fn root(&self, exponent: u64) -> String {
        let code = self.trace.code;
        let period = code.field().period() as u64;
        format!("a^{}", u64::from(code.root_step()) % period * (exponent % period) % period)
    }

    /// The generator's roots, or the ends of a long list of them.
    fn roots(&self) -> String {
        let first = u64::from(self.trace.code.first_root());
        let count = self.trace.code.parity();
        let mut roots: Vec<_> = (0..count as u64).map(|i| self.root(first + i)).collect();
        if count > 8 {
            roots.splice(3..count - 1, ["...".into()]);
        }
        roots.join(", ")
    }

    fn code(&mut self) {
        let code = self.trace.code;
        let parity = code.parity();
        let generator = code.generator();
        self.text += &format!(
            "{code}\nIt corrects e errors and s erasures if 2e + s <= {parity}. The element a = {generator:#x} \
             generates the field.\nAdding and subtracting are both XOR, and a position is a power of x.\n"
        );
        self.section("The generator divides every codeword");
        self.line("roots", &self.roots());
        self.poly("generator G", &self.trace.generator);
    }

    fn sending(&mut self) {
        let Trace { code, sent, received, erasures, form, .. } = self.trace;
        if let Some(sent) = sent {
            self.section(&match form {
                Form::Product => "Encoding: C = P G".into(),
                Form::Systematic => {
                    format!("Encoding: C = P x^{0} - (P x^{0} mod G)", code.parity())
                }
            });
            self.word("message P", &sent.message, code.k());
            self.word("codeword C", &sent.codeword, code.n());
        }
        self.section("The channel");
        if let Some(sent) = sent {
            self.poly("adds", &(received - &sent.codeword));
        }
        if !erasures.is_empty() {
            self.line("erases positions", &listed(erasures.iter()));
        }
        self.word("received R", received, code.n());
    }

    pub fn decoding(&mut self, steps: &Decoding) {
        self.section("The syndromes are R at the roots of G, and all zero for a codeword");
        self.line("syndromes", &self.notation.list(&steps.syndromes));
        self.poly(
            "as a polynomial S",
            &Word::new(self.trace.code.field(), steps.syndromes.clone()),
        );
        if steps.syndromes.iter().any(|&syndrome| syndrome != 0) {
            self.key_equation(steps);
            let Some((evaluator, locator)) = &steps.reversed else {
                return self.failure("the key equation has no solution of low enough degree");
            };
            self.locator(steps, evaluator, locator);
            if steps.errors.is_empty() {
                return self.failure("the locator has too few roots among the positions");
            }
            self.values(steps, evaluator, locator);
        }
        match (&self.trace.codeword, &self.trace.recovered) {
            (Some(codeword), Some(message)) => self.recovery(codeword, message),
            _ if steps.codeword.is_some() => self.failure("there are more errors than the radius"),
            _ => self.failure("the corrected word is not a multiple of G"),
        }
    }

    fn key_equation(&mut self, steps: &Decoding) {
        let parity = self.trace.code.parity();
        let count = steps.reduced_syndromes.len();
        self.section(&format!(
            "The key equation: find N and D of low degree with N = S D mod x^{parity}"
        ));
        let mut subject = "S";
        let mut result = "D is the last cofactor, scaled so that D(0) = 1";
        if count < parity {
            subject = "T";
            result = "D is the last cofactor times K, scaled so that D(0) = 1";
            let note = format!(
                "give D a known factor K; T is S K mod x^{parity}, without its lowest {}",
                show::count((parity - count) as u64, "term")
            );
            self.line("the erasures", &note);
            self.poly("T", &Word::new(self.trace.code.field(), steps.reduced_syndromes.clone()));
        }
        let plan =
            format!("on x^{count} and {subject}, until a remainder has degree below {}", count / 2);
        match self.trace.divisions.as_deref() {
            None => {
                self.line("Euclid's algorithm", &format!("{plan}; its steps are too long to show"))
            }
            Some([]) => self.line("Euclid's algorithm", "has nothing to do, so the cofactor is 1"),
            Some(divisions) => {
                self.line("Euclid's algorithm", &plan);
                for (division, number) in divisions.iter().zip(1..) {
                    self.poly(&format!("step {number}: quotient"), &division.quotient);
                    self.poly("        remainder", &division.remainder);
                    self.poly("        cofactor", &division.cofactor);
                }
            }
        }
        if let Some((numerator, denominator)) = &steps.fraction {
            self.line("result", result);
            self.poly("numerator N", numerator);
            self.poly("denominator D", denominator);
        }
    }

    fn locator(&mut self, steps: &Decoding, evaluator: &Word, locator: &Word) {
        let code = self.trace.code;
        self.section("The locator is D reversed, and its roots mark the positions");
        self.poly("locator D*", locator);
        self.poly("evaluator N*", evaluator);
        let point =
            if code.root_step() == 1 { "a^i".into() } else { format!("a^({}i)", code.root_step()) };
        let values = self.notation.list(&steps.locator_values);
        self.line(&format!("D*({point}), i < {}", code.n()), &values);
        let positions = || (0..code.n()).filter(|&at| steps.locator_values[at] == 0);
        self.line("roots", &listed(positions().map(|at| self.root(at as u64))));
        self.line("positions", &listed(positions()));
    }

    fn values(&mut self, steps: &Decoding, evaluator: &Word, locator: &Word) {
        let code = self.trace.code;
        let slope = locator.derivative();
        let weight = match code.first_root() {
            0 => String::new(),
            first => format!(" / X^{first}"),
        };
        self.section(&format!(
            "The error value at a root X is N*(X) / D*'(X){weight}, by Forney's formula"
        ));
        self.poly("derivative D*'", &slope);
        for &(position, value) in &steps.errors {
            let exponent = u64::from(code.root_step()) * position as u64;
            let root = code.field().pow(&code.generator(), exponent);
            let [top, bottom, value] =
                [evaluator.eval(&root), slope.eval(&root), value].map(|e| self.notation.element(e));
            let weight = weight.replace('X', &format!("({})", self.notation.element(root)));
            self.line(
                &format!("position {position}"),
                &format!("{top} / {bottom}{weight} = {value}"),
            );
        }
    }

    pub fn recovery(&mut self, codeword: &Word, message: &Word) {
        let Trace { code, received, form, sent, .. } = self.trace;
        self.section(match form {
            Form::Product => "Recovery: the message is (R - E) / G",
            Form::Systematic => "Recovery: the message is the top of R - E",
        });
        self.poly("error E", &(received - codeword));
        self.word("codeword R - E", codeword, code.n());
        self.word("message", message, code.k());
        self.text += match sent {
            _ if self.trace.is_miscorrected() => {
                "\nThat is NOT the message sent. The damage went past the code's reach and came near \
                 another\ncodeword, which no decoder can tell.\n"
            }
            Some(_) => "\nThat is the message sent.\n",
            None if self.trace.list.is_some() => "\nThat is the nearest codeword.\n",
            None => "\nThat is the only codeword within the code's reach.\n",
        };
    }
}

fn listed(items: impl Iterator<Item = impl ToString>) -> String {
    let items: Vec<_> = items.map(|item| item.to_string()).collect();
    if items.is_empty() { "none".into() } else { items.join(", ") }
}
