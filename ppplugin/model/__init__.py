"""Networks, shops and routings, and the rules that they obey. Knows no file and no engine."""
