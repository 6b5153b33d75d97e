"""G2P for the languages besides English whose sounds are checked, in the phones of their `phones.toml`."""
