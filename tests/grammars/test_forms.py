"""The grammars that all languages share, each between two words of a model that has never seen such a form."""

import pytest

import multigram

WORDS = {"zh": "我们", "vi": "học sinh", "km": "ខ្មែរ", "th": "ภาษา"}
FORMS = [
    *["2025/07/09", "2025-07-09", "25/12/2568", "25.12.2568", "08:15", "08:15:30", "7.5%", "1,200.50", "1.200,50"],
    *["C#", "C++", ".NET", "Node.js", "51A-1234", "5G", "https://example.org/a?b=1", "first.last@example.org"],
    *["THB 2,450.75", "25 USD", "$ 25", "80 mm", "3.5 kg", "25 ...", "[ ok ]"],
]


@pytest.fixture(scope="module", params=WORDS)
def word_and_model(request, tmp_path_factory):
    path, word = tmp_path_factory.mktemp("forms") / "words", WORDS[request.param]
    path.write_text(f"{word}\n", "utf-8")
    return word, multigram.train(language=request.param, lexicon=path)


def test_forms_are_cut_alike_in_every_language(word_and_model):
    word, model = word_and_model
    gap = " " if " " in word else ""
    found = {form: model.segment(gap.join([word, form.replace(" ", ""), word])) for form in FORMS}
    assert found == {form: [word, *form.split(), word] for form in FORMS}
