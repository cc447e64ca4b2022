//! Enums that know all their variants.

/// Declares an enum with `ALL`, its variants in order, so that none can be left out: `ALL[variant as usize]` is `variant`.
macro_rules! listed {
    ($(#[$attribute:meta])* pub enum $name:ident { $($(#[$variant_attribute:meta])* $variant:ident,)* }) => {
        $(#[$attribute])*
        pub enum $name {
            $($(#[$variant_attribute])* $variant,)*
        }

        impl $name {
            pub const ALL: [Self; [$($name::$variant),*].len()] = [$(Self::$variant),*];
        }
    };
}
pub(crate) use listed;
