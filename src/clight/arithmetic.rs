//! C's operators on constants, as a compiler folds them.

use super::{BinaryOp, IntType, UnaryOp};

impl IntType {
    /// What a cast to this type gives.
    pub fn convert(self, value: i128) -> i128 {
        if self == IntType::U1 {
            return i128::from(value != 0);
        }
        value.wrapping_sub(self.least()).rem_euclid(1 << (8 * self.size())) + self.least()
    }
}

impl UnaryOp {
    /// `ty` is the promoted type of the operand.
    pub fn apply(self, value: i128, ty: IntType) -> i128 {
        match self {
            UnaryOp::NotBool => i128::from(value == 0),
            UnaryOp::NotInt => ty.convert(!value),
            UnaryOp::Neg => ty.convert(-value),
        }
    }
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        use BinaryOp::*;
        matches!(self, Eq | Ne | Lt | Gt | Le | Ge)
    }

    /// The type in which the operation is done.
    pub fn operand_type(self, left: IntType, right: IntType) -> IntType {
        match self {
            BinaryOp::Shl | BinaryOp::Shr => left.promoted(),
            _ => left.common(right),
        }
    }

    /// `ty` is the `operand_type`. Overflow wraps; a bad divisor or shift count gives `None`.
    pub fn apply(self, left: i128, right: i128, ty: IntType) -> Option<i128> {
        let (a, b) = (ty.convert(left), ty.convert(right));
        let count = || (0..8 * i128::from(ty.size())).contains(&right).then_some(right);
        Some(ty.convert(match self {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a.wrapping_mul(b),
            BinaryOp::Div => a.checked_div(b)?,
            BinaryOp::Mod => a.checked_rem(b)?,
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            BinaryOp::Xor => a ^ b,
            BinaryOp::Shl => a << count()?,
            BinaryOp::Shr => a >> count()?,
            BinaryOp::Eq => i128::from(a == b),
            BinaryOp::Ne => i128::from(a != b),
            BinaryOp::Lt => i128::from(a < b),
            BinaryOp::Gt => i128::from(a > b),
            BinaryOp::Le => i128::from(a <= b),
            BinaryOp::Ge => i128::from(a >= b),
        }))
    }
}
