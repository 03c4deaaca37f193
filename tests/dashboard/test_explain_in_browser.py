"""One visit in Chromium, from the upload to an edit. Each new one would cost ten seconds."""

import re

from playwright.sync_api import expect

from explain.figures.drawing.absent_shapes import UNSEEN
from tests.browser import (
    click_point,
    go_to,
    open_point,
    settle,
    upload,
    wait_for_explanation,
    wait_for_page,
)
from tests.generated import AWKWARD, bumps, write_long_csv

LABELS = FLAT, BUMP = AWKWARD[1:]


def test_from_the_upload_to_reasons_mistakes_words_and_what_if(page, tmp_path):
    test = bumps(n=6, labels=LABELS, seed=1)
    test.y[3] = FLAT
    files = {"a_train.csv": bumps(labels=LABELS), "a_test.csv": test}
    upload(page, *(write_long_csv(tmp_path / name, data) for name, data in files.items()))
    page.get_by_role("button", name="Train and explain").click()
    wait_for_explanation(page)

    read_the_answer_and_its_sum(page)
    follow_the_what_if_line_to_a_lock_and_an_edit(page)
    follow_a_cell_of_the_confusion_matrix(page)
    follow_the_mistake_to_a_word(page)
    click_shapes_to_open_their_words(page)


def read_the_answer_and_its_sum(page):
    summary = page.locator(".st-key-summary")
    expect(summary).to_contain_text(f"Predicted {FLAT}")
    expect(summary).to_contain_text("Current")  # where the bump is
    page.get_by_text("In detail").click()
    line = page.get_by_text(re.compile("^base .* present"))
    expect(line).to_be_visible()
    terms = re.search(r"base(.+?)present(.+?)absent(.+)▸\s*(\S+)", line.inner_text(), re.S)
    base, present, absent, score = (
        float(re.search(r"−?[\d.]+", term)[0].replace("−", "-")) for term in terms.groups()
    )
    assert abs(base + present + absent - score) < 0.02 * abs(score)


def follow_the_what_if_line_to_a_lock_and_an_edit(page):
    line = page.locator(".st-key-what_if_line")
    expect(line).to_contain_text(f"The answer becomes “{BUMP}”")
    line.get_by_role("button").click()

    following = page.locator(".st-key-following")
    expect(following).to_contain_text(f"The model says “{BUMP}”")
    settle(page)
    page.get_by_role("slider").press("Home")
    expect(following).to_contain_text(f"The model says “{FLAT}”")
    drag(page, "before_after", 4, 22)
    expect(page.locator(".st-key-what_if_locks")).to_contain_text("Current, time 2 to 11")
    expect(page.locator(".st-key-way")).to_contain_text("No change was found outside the locked")

    page.get_by_role("radio", name="My own edit").click()
    expect(page.locator(".st-key-outcome")).to_be_visible()
    drag(page, "stretch", 6, 18)
    expect(page.get_by_role("textbox", name="Start")).to_have_value("time 3")
    expect(page.get_by_role("textbox", name="End")).to_have_value("time 9")
    expect(page.locator(".st-key-outcome")).to_contain_text(f"The answer changes to “{BUMP}”")


def follow_a_cell_of_the_confusion_matrix(page):
    summary = page.locator(".st-key-summary")
    for _ in range(2):  # the same cell must work again after coming back
        go_to(page, "Model")
        open_point(page, 2)  # the classes sort as bump, flat: second row, first column
        expect(page.get_by_text("Series 1 of 1")).to_be_visible()
        expect(summary).to_contain_text(f"Predicted {BUMP}")
        expect(summary).to_contain_text(f"actual {FLAT}")


def follow_the_mistake_to_a_word(page):
    go_to(page, "Model")
    page.locator(".st-key-explain_mistakes button").click()
    wait_for_explanation(page)

    expect(page.locator(".st-key-answer")).to_contain_text(f"actual {FLAT}")
    chart = page.locator(".st-key-map")
    expect(chart).to_contain_text(f"towards “{FLAT}”")
    expect(chart).to_contain_text(f"towards “{BUMP}”")
    box = chart.locator(".nsewdrag").first.bounding_box()
    assert box["y"] + box["height"] <= page.viewport_size["height"]
    places = chart.locator('.trace[style*="opacity: 0.00"]').first
    shape = round(float(places.evaluate("trace => trace.style.opacity")) / UNSEEN)
    chart.locator(f'.nsewdrag[data-subplot="x{shape}y{shape}"]').hover(force=True)
    expect(places).to_have_css("opacity", "1")

    page.get_by_text("In detail").click()
    areas = chart.locator(".js-fill").count()
    description = page.locator(".st-key-light_word_0 p").first.inner_text()
    page.locator(".st-key-light_word_0 button:visible").click()
    expect(chart.locator(".js-fill")).to_have_count(areas + 1)

    settle(page)
    page.locator(".st-key-open_word_0 button:visible").click()
    expect(page.get_by_role("heading", name=description)).to_be_visible()
    settle(page)
    page.get_by_role("button", name="What if it were gone?").click()
    outcome = page.locator(".st-key-outcome")
    expect(outcome).to_contain_text("goes from")


def click_shapes_to_open_their_words(page):
    for title, chart in (("Overview", "top_words"), ("Explain", "map")):
        go_to(page, title)
        if title == "Overview":
            page.get_by_text("In detail").click()
            page.wait_for_timeout(1000)  # it slides open
        click_shape(page, chart)
        wait_for_page(page, "word")
        expect(page.get_by_text("Real occurrences")).to_be_visible()


def click_shape(page, chart):
    """The middle point of the last shape in a chart."""
    shape = page.locator(f".st-key-{chart} .scatterlayer .trace:has(.point)").last
    shape.wait_for(state="attached")
    points = shape.locator(".point")
    click_point(page, points.nth(points.count() // 2))


def drag(page, chart, first, last):
    """From one of the 32 steps to another."""
    settle(page)
    plot = page.locator(f'[class*="st-key-{chart}_"] .nsewdrag').first.bounding_box()
    middle = plot["y"] + plot["height"] / 2
    page.mouse.move(plot["x"] + plot["width"] * (first + 0.5) / 32, middle)
    page.mouse.down()
    page.mouse.move(plot["x"] + plot["width"] * (last + 0.5) / 32, middle, steps=5)
    page.mouse.up()
