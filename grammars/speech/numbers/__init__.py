"""How numbers are said: a module for each language that has such rules, named by its code, with a `spell_out`."""
