"""The terms as text, and what is said of a problem that makes no sense."""

import ast
from itertools import product

import pytest

from ovdp import InputError
from ovdp.locations import project_folder
from ovdp.models.gallery.models import PROBLEMS
from ovdp.models.gallery.statement import StatedTerm, Summand, parse_statement, statement_text
from ovdp.models.gallery.typesetting import statement_latex
from tests.models.gallery.test_problems import stated

IMAGES = PROBLEMS["tv"].vocabulary


def test_a_link_of_format_1_means_what_it_did():
    text = "v1; squares(u + v - b); 1e-05 groups(D u - w); l2ball(E w, 2.5); nonnegative(v)"
    terms = [
        StatedTerm("squares", (Summand("u"), Summand("v")), "b"),
        StatedTerm("groups", (Summand("u", "D"), Summand("w", subtracted=True)), number=1e-5),
        StatedTerm("l2ball", (Summand("w", "E"),), number=2.5),
        StatedTerm("nonnegative", (Summand("v"),)),
    ]
    assert parse_statement(text, IMAGES) == terms
    assert parse_statement("v1;squares(u+v−b) ;  .00001 groups( D u-w );", IMAGES) == terms[:2]
    assert statement_text(terms, IMAGES) == text
    assert statement_latex(terms, IMAGES) == (
        r"\min_{u, v, w}\; \tfrac12\|{u + v - b}\|_2^2 + 1{\cdot}10^{-5}\,\|{D u - w}\|_{2,1}"
        r" \quad\text{s.t.}\quad \|{E w}\|_2 \le {2.5},\quad {v} \ge {0}"
    )


@pytest.mark.parametrize("model", PROBLEMS.values())
def test_the_editor_would_write_the_textbooks_terms_as_they_stand(model):
    terms = parse_statement(model.textbook(), model.vocabulary)
    assert statement_text(terms, model.vocabulary) == model.textbook()


@pytest.mark.parametrize(
    ("terms", "sentence"),
    [
        (
            "l1(D u - b)",
            r"Term 2, l1\(D u - b\): The shapes differ. D u has 2 × 16 × 16 values, and b has 16 × 16",
        ),
        (
            "l1(u + w)",
            r"Term 2, l1\(u \+ w\): The shapes differ. u has 16 × 16 values, and w has 2 × 16 × 16",
        ),
        ("l1(E u)", r"Term 2.*E takes 2 × 16 × 16 values.*Apply it to w"),
        ("groups(D u - w)", r"Term 2.*Nothing else holds w.*Add a term on w"),
        ("l1(D u - D v)", r"Term 2.*Nothing else holds v"),
        ("l1(u); sum(v)", r"Term 3, sum\(v\): Nothing holds v"),
        ("l1(u - u)", r"Term 2.*always zero"),
        ("0 l1(u)", r"Term 2.*weight is under 1e-06"),
        ("groups(u)", r"Term 2.*nothing to group"),
        ("groups(D u - b)", r"Term 2.*takes no data"),
        ("kl(u)", r"Term 2.*Choose some"),
        ("nuclear(D u)", r"Term 2.*one matrix"),
        ("nonnegative(F u)", r"Term 2.*complex"),
        ("-1 l1(u)", r"Term 2.*weight -1, which is not from 0"),
        ("1e999 l1(u)", r"Term 2.*weight inf"),
        ("2 box(u, 1)", r"Term 2.*takes no weight"),
        ("l2ball(u)", r"Term 2.*needs a radius"),
        ("l1(K u)", r"Term 2.*operator K, which is not one of: I, D"),
        ("l1(q)", r"Term 2.*variable q"),
        ("l1(b)", r"Term 2.*variable b"),
        ("l1(u + v + w)", r"Term 2.*one or two variables"),
        ("l1(u -)", r"Term 2.*one or two variables"),
        ("print(u)", r"Term 2.*function print"),
        ("u.sum()", r"Term 2.*is not written like"),
        ("l1(u);" * 8, "9 terms, but the limit is 8"),
        (" " * 1000, "at most 1,000"),
    ],
)
def test_a_fault_is_told_by_its_term(terms, sentence):
    with pytest.raises(InputError, match=sentence):
        stated("tv", f"v1; squares(u - b); {terms}")


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("v2; squares(u - b)", "format v2, but this release reads v1"),
        ("squares(u - b)", "must begin with their format"),
        ("v1", "has no term"),
        ("v1; squares(v - b)", "Term 1.*nor any other term holds u"),
    ],
)
def test_a_fault_of_the_whole_is_told(text, sentence):
    with pytest.raises(InputError, match=sentence):
        stated("tv", text)


def test_sizes_and_samples_are_held_to_each_problems_limits():
    with pytest.raises(InputError, match="at most 128"):
        stated("tomography", size=129)
    with pytest.raises(InputError, match="takes sample:spikes alone"):
        stated("lasso", source="sample:head", size=32)
    with pytest.raises(InputError, match="This sample is for transport"):
        stated("tv", source="sample:heaps")


def test_a_problem_without_its_data_is_warned_of():
    assert "does not depend on them" in stated("tv", "v1; l1(D u)").warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["inpainting", "mri", "lasso", "transport"])
def test_whatever_the_lists_offer_is_stated_or_refused_by_its_term(name):
    words, outcomes = PROBLEMS[name].vocabulary, set()
    holding = [StatedTerm("squares", (Summand(x),)) for x in words.variables]
    choices = product(words.functions, words.operators, words.variables, ["", *words.data])
    for function, operator, variable, data in choices:
        text = statement_text([*holding, StatedTerm(function, (Summand(variable, operator),), data)], words)
        try:
            problem = stated(name, text).application.problem
            outcomes.add(problem.norm_bounds.shape[1])
        except InputError as error:
            outcomes.add(str(error)[:6])
    assert outcomes == {len(words.variables), f"Term {len(holding) + 1}"}


def test_no_code_of_the_gallery_evaluates_text():
    files = [*(project_folder() / "ovdp").glob("**/gallery/**/*.py")]
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in files)
    names = {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}
    assert len(files) > 20
    assert not names & {"eval", "exec", "compile", "__import__", "load_script", "serve_script"}
