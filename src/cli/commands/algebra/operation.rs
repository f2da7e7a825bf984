//! The operations and their operands.

use zech_algebra::Variable;

#[derive(clap::Subcommand)]
pub enum Operation {
    /// Multiply out an expression
    #[command(after_help = "Example:\n  zech algebra expand '(x + y)^5'")]
    Expand {
        /// An expression in any variables
        p: String,
    },
    /// Tell whether two expressions are equal, without expanding them
    #[command(
        after_help = "Example:\n  zech algebra equal '(x^2 - 1)^9999' '(x-1)^9999 (x+1)^9999'"
    )]
    Equal {
        /// A polynomial or a rational function, in any variables
        p: String,
        /// Another
        q: String,
    },
    /// Divide: the quotient, then the remainder
    #[command(after_help = "Example:\n  zech algebra divrem 'x^5 - 1' 'x^2 + 1'")]
    Divrem(Pair),
    /// The greatest common divisor, monic over a field
    #[command(after_help = "Example:\n  zech algebra gcd 'x^6 - 1' 'x^4 - 1'")]
    Gcd {
        /// A polynomial in one variable or two
        a: String,
        /// Another
        b: String,
    },
    /// The gcd, then S and T with gcd = S*A + T*B
    #[command(after_help = "Example:\n  zech algebra --over Z xgcd 91 63")]
    Xgcd(Pair),
    /// N/D as a truncated power series
    #[command(after_help = "Example:\n  zech algebra series x '1 - x - x^2' 10")]
    Series {
        /// The numerator
        n: String,
        /// The denominator
        d: String,
        /// How many coefficients to find
        precision: String,
    },
    /// G(H)
    #[command(after_help = "Example:\n  zech algebra compose 'x^3 + 1' 'x + 2' --mod 'x^2 + 1'")]
    Compose {
        /// The outer polynomial
        g: String,
        /// The inner polynomial
        h: String,
        /// Reduce the result modulo F
        #[arg(long = "mod", value_name = "F")]
        modulus: Option<String>,
    },
    /// The value at each point
    #[command(after_help = "Examples:\n  zech algebra eval 'x^2 - 2' 1 3/2 -4\n  \
                            zech algebra eval 'x^2 + y' x=3 y=-1")]
    Eval {
        /// The polynomial
        p: String,
        /// The points, or x=1 y=2 for one point in several variables
        #[arg(required = true)]
        x: Vec<String>,
    },
    /// The polynomial of least degree through some points
    #[command(after_help = "Example:\n  zech algebra interpolate -1:2 0:1 2:5")]
    Interpolate {
        /// The points
        #[arg(required = true, value_name = "X:Y")]
        points: Vec<String>,
    },
    /// The minimal polynomial of a sequence, then its next term
    #[command(after_help = "Example:\n  zech algebra recurrence 0 1 1 2 3 5 8 13")]
    Recurrence {
        /// The first terms: twice as many as the order, at least
        #[arg(required = true, value_name = "TERM")]
        terms: Vec<String>,
    },
    /// The irreducible factors, after any constant
    #[command(after_help = "Example:\n  zech algebra --over 'GF(2)' factor 'x^15 - 1'")]
    Factor {
        /// A polynomial in one variable or two, or over Z a number
        p: String,
    },
    /// The distinct roots in the ring
    #[command(after_help = "Example:\n  zech algebra --over Z/15 roots 'x^2 - 4'")]
    Roots {
        /// A polynomial or an equation, in one variable
        p: String,
    },
    /// The resultant, with the rows of A on top
    #[command(after_help = "Example:\n  zech algebra resultant 'x^2 + y^2 - 1' 'x - y' --in y")]
    Resultant {
        /// A polynomial in any variables
        a: String,
        /// Another
        b: String,
        #[command(flatten)]
        within: Within,
    },
    /// The discriminant
    #[command(after_help = "Example:\n  zech algebra discriminant 'x^3 + p*x + q'")]
    Discriminant {
        /// A polynomial in any variables
        p: String,
        #[command(flatten)]
        within: Within,
    },
    /// All the solutions of two equations in x and y
    #[command(after_help = "Example:\n  zech algebra solve 'x^2 + y^2 = 25' 'x*y = 12'")]
    Solve {
        /// An equation, or a polynomial that is to be zero
        a: String,
        /// Another
        b: String,
    },
    #[command(flatten)]
    Matrix(MatrixOperation),
    /// Combine residues by the Chinese remainder theorem
    #[command(after_help = "Example:\n  zech algebra crt 2:3 3:5 2:7")]
    Crt {
        /// Residues and moduli: integers, or polynomials over a field
        #[arg(required = true, value_name = "R:M")]
        congruences: Vec<String>,
    },
    /// The least E with G^E = H
    #[command(after_help = "Example:\n  zech algebra --over 'GF(101)' dlog 2 37")]
    Dlog {
        /// The base
        g: String,
        /// The power
        h: String,
    },
    /// The power and Zech tables of a finite field
    #[command(after_help = "Example:\n  zech algebra --over 'GF(2^4)' field")]
    Field,
}

#[derive(clap::Subcommand)]
pub enum MatrixOperation {
    /// The determinant
    #[command(after_help = "Example:\n  zech algebra det '[[x - 1, 2], [3, x - 4]]'")]
    Det {
        /// A square matrix, row by row; entries may have variables
        m: String,
    },
    /// The characteristic polynomial, det(x*I - M)
    #[command(after_help = "Example:\n  zech algebra charpoly '[[1,2],[3,4]]'")]
    Charpoly {
        /// A square matrix, row by row
        m: String,
    },
    /// The minimal polynomial of a matrix
    #[command(after_help = "Example:\n  zech algebra minpoly '[[1,2],[3,4]]'")]
    Minpoly {
        /// A square matrix, row by row
        m: String,
    },
    /// The rank of a matrix
    #[command(after_help = "Example:\n  zech algebra rank '[[1,2,3],[2,4,6]]'")]
    Rank {
        /// A matrix, row by row
        m: String,
    },
    /// The inverse of a matrix
    #[command(after_help = "Example:\n  zech algebra --over Z/26 inverse '[[3,3],[2,5]]'")]
    Inverse {
        /// A square matrix, row by row
        m: String,
    },
    /// A basis of the solutions X of M*X = 0
    #[command(after_help = "Example:\n  zech algebra kernel '[[1,2,3],[4,5,6]]'")]
    Kernel {
        /// A matrix, row by row
        m: String,
    },
    /// A solution X of M*X = V
    #[command(after_help = "Example:\n  zech algebra linsolve '[[1,2],[3,4]]' '[5,6]'")]
    Linsolve {
        /// A matrix, row by row
        m: String,
        /// A vector with an entry for each row
        v: String,
    },
}

#[derive(clap::Args)]
pub struct Pair {
    /// A polynomial in one variable
    pub a: String,
    /// Another, in the same variable
    pub b: String,
}

#[derive(clap::Args)]
pub struct Within {
    /// The variable to eliminate [default: the only one, or else x]
    #[arg(long = "in", value_name = "VARIABLE")]
    pub variable: Option<Variable>,
}
