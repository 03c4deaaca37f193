import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from playwright.sync_api import expect

from borf_core import BORFClassifier, BORFRegressor
from borf_core.data.dataset import Name, Names
from borf_core.scoring.evaluation import train_and_evaluate
from explain import Explainer
from explain.language.terms import Terms
from explain.language.text import percent
from explain.overview import overview
from explain.report import Case, report_html
from tests.browser import new_page
from tests.generated import AWKWARD, awkward_bumps, bumps

# Every piece of text in a figure that leaves the figure, or covers another.
CLASHES = """() => [...document.querySelectorAll(".plot")].flatMap(plot => {
    const frame = plot.getBoundingClientRect(), found = [];
    const texts = [...plot.querySelectorAll("text")]
        .map(text => [text.textContent, text.getBoundingClientRect()])
        .filter(([words, box]) => words.trim() && box.width);
    texts.forEach(([words, a], place) => {
        if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 3
            || a.bottom > frame.bottom + 3) found.push([words]);
        for (const [other, b] of texts.slice(place + 1))
            if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4)
                found.push([words, other]);
    });
    return found;
})"""


def report_of(model, train, evaluation, rows, data=None, findings=None):
    explainer, some, data = Explainer(model, train), train.subset(range(6)), data or train
    whys = {
        row: explainer.explain(data.X[row], scaling="whole", time=data.times[row]) for row in rows
    }
    cases = [Case.of(data, row, why) for row, why in whys.items()]
    summary = overview(explainer, some)
    findings = explainer.findings() if findings is None else findings
    return report_html(model, train, evaluation, summary, "Training", cases, "", findings)


def text_of(html):
    body = html[html.index("<body>") : html.index("<script>")]
    return " ".join(unescape(re.sub(r"<[^>]*>", "", body)).split())


def test_it_opens_with_the_verdict_and_findings_and_each_case_with_its_answer():
    names = Names({"1": "Flat", "2": "Bump", "10": "Peak"}, {"Current": Name("Lead II", "mV")})
    names = replace(names, axis=Name(unit="ms"), spacing=4)
    data = replace(bumps(36, labels=("1", "2", "10")), names=names)
    test = bumps(12, labels=("1", "2", "10"), seed=1)
    test.y[2] = "1"
    trained = train_and_evaluate(BORFClassifier("paper", dilations=[1]), data, test)
    explainer = Explainer(trained.model, data)
    why = explainer.explain(test.X[2], against="1", time=test.times[2])
    findings = explainer.findings()
    text = text_of(report_of(trained.model, data, trained.evaluation, [0, 2], test, findings))

    said = names.classes[why.prediction]
    told = [
        trained.evaluation.verdict,
        findings[0].text,
        "Series run 0 Predicted “Flat”",
        "sure Right",
        f"Predicted “{said}” {percent(why.confidence)} sure",
        f"Wrong: really “Flat” What speaks for “{said}” rather than “Flat”",
        why.reasons(1)[0].text,
        "one of Bump, Flat, Peak",
    ]
    assert [text.index(part) for part in told] == sorted(text.index(part) for part in told)
    assert not re.search(r"w\d+ d\d|\d steps|Current", text[: text.index("one of Bump")])


def test_a_number_comes_with_its_range_and_whether_the_truth_lies_in_it():
    data = replace(bumps(40, labels=None), target_name="Load (kW)")
    test = bumps(2, labels=None, seed=1)
    model = BORFRegressor(dilations=[1]).fit(data.X, data.y)
    test.y[:] = model.predict(test.X) + np.array([0, 50])
    low, high = model.predict_interval(test.X)
    terms, text = Terms.of(data), text_of(report_of(model, data, None, [0, 1], test, []))

    assert f"Really {terms.target_amount(test.y[0])}: inside the likely range" in text
    assert f"Really {terms.target_amount(test.y[1])}: outside the likely range" in text
    assert f"Likely {terms.target_between(low[1], high[1])}" in text


@pytest.mark.parametrize("scored", [True, False])
def test_a_regression_with_and_without_scores(scored):
    data = bumps(labels=None, ragged=True)
    trained = train_and_evaluate(BORFRegressor("paper", dilations=[1]), data, data)
    html = report_of(trained.model, data, trained.evaluation if scored else None, [], findings=[])
    assert ("<td>RMSE</td>" in html) == scored
    assert ("saved without an evaluation" in html) != scored
    assert "<dt>Points a signal</dt><dd>29 to 32, one every 0.5 time units</dd>" in html
    assert "<dt>dilations</dt><dd>1</dd>" in html
    assert "<article>" not in html


def test_it_opens_offline_with_text_as_text(chromium, tmp_path):
    data = awkward_bumps()
    long_names = {name: Name(f"{name} in the cooling circuit", "Wh/min") for name in AWKWARD[1:]}
    data = replace(data, names=Names(signals=long_names, axis=Name(unit="minutes"), spacing=7))
    trained = train_and_evaluate(BORFClassifier("paper", dilations=[1]), data, data)
    path = tmp_path / "report.html"
    path.write_text(report_of(trained.model, data, trained.evaluation, [0, 1, 2]), "utf-8")

    page, requests, errors = new_page(chromium), [], []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.set_viewport_size({"width": 900, "height": 700})
    page.goto(path.as_uri())
    page.get_by_text("every series' map").click()
    drawn = page.locator(".js-plotly-plot .cartesianlayer")
    expect(drawn).to_have_count(page.locator("figure").count())
    assert page.evaluate(CLASHES) == []
    sections = ["Findings", "Explanations", "Scores", "Overview", "Data", "Settings"]
    expect(page.locator("h2")).to_have_text(sections)
    expect(page.locator("h1")).to_contain_text("<b>x.csv")
    expect(page.locator("article h3")).to_have_text([f"Series {text}" for text in AWKWARD])
    for text in AWKWARD:
        expect(page.locator('[data-name="Predicted against actual"]')).to_contain_text(text)
    assert requests == [path.as_uri()]

    for kind, start in [("PNG", b"\x89PNG"), ("SVG", b"<svg")]:
        with page.expect_download() as download:
            page.locator("article").first.get_by_role("button", name=kind).click()
        assert download.value.path().read_bytes().startswith(start)
    assert not errors
    page.close()
