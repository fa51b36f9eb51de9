"""Reading and writing files: encodings, corpora, lexicons, counts and the model container."""
