//! Operators for the types that carry their ring.

/// Implements `+`, `-` and `*` for values and references from the `checked_` methods, and unary `-`
/// from `scale`.
macro_rules! ring_operators {
    ($type:ident) => {
        $crate::operators::ring_operators!($type, Add, add, checked_add);
        $crate::operators::ring_operators!($type, Sub, sub, checked_sub);
        $crate::operators::ring_operators!($type, Mul, mul, checked_mul);

        impl<R: Ring> core::ops::Neg for &$type<R> {
            type Output = $type<R>;
            fn neg(self) -> $type<R> {
                self.scale(&self.ring().int(-1))
            }
        }

        impl<R: Ring> core::ops::Neg for $type<R> {
            type Output = Self;
            fn neg(self) -> Self {
                -&self
            }
        }
    };
    ($type:ident, $operator:ident, $method:ident, $checked:ident) => {
        $crate::operators::ring_operators!(@one $type, &$type<R>, &$type<R>, $operator, $method, $checked);
        $crate::operators::ring_operators!(@one $type, &$type<R>, $type<R>, $operator, $method, $checked);
        $crate::operators::ring_operators!(@one $type, $type<R>, &$type<R>, $operator, $method, $checked);
        $crate::operators::ring_operators!(@one $type, $type<R>, $type<R>, $operator, $method, $checked);
    };
    (@one $type:ident, $left:ty, $right:ty, $operator:ident, $method:ident, $checked:ident) => {
        #[doc = concat!("Panics where [`", stringify!($type), "::", stringify!($checked), "`] gives an error.")]
        impl<R: Ring> core::ops::$operator<$right> for $left {
            type Output = $type<R>;
            #[track_caller]
            fn $method(self, other: $right) -> $type<R> {
                self.$checked(&other).unwrap_or_else(|error| panic!("{error}"))
            }
        }
    };
}

pub(crate) use ring_operators;
