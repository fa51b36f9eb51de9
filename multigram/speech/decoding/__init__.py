"""From the frames of a CTC model to words, by the search of the converter and with no graph built ahead."""
