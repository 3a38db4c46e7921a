"""A day's page in a browser."""

from small_days import small_day

import tndp


def test_the_page_opens_with_the_day_and_switches_to_a_period(tmp_path, open_page):
    (tmp_path / "idea.csv").write_text("line,headway,period\n2,20,evening\n")
    tndp.compare(small_day(tmp_path), tmp_path / "idea.csv", out=tmp_path / "out")
    page = open_page(tmp_path / "out/comparison.html", address="#line=2")
    assert "whole day" in page.inner_text("#sides") and "placeholders" in page.inner_text("#findings")
    assert "in evening: 60 → 20" in page.inner_text("#profile")
    assert "06:00-14:00, 18:00-22:00" in page.inner_text("#line-table")

    page.check("[name=period][value=evening]")
    assert "between 18:00 and 22:00" in page.inner_text("#sides") and page.url.endswith(
        "#line=2&period=evening"
    )
    assert "Every 20 min, was 60" in page.inner_text(
        "#profile"
    ) and "Period by period" not in page.inner_text("main")

    page = open_page(tmp_path / "out/comparison.html", address="#line=2&period=am")
    assert "No line changes" in page.inner_text("#findings") and "every 15" in page.inner_text("#profile")
    page.check("[name=period][value='']")
    assert "Period by period" in page.inner_text("#figures") and page.url.endswith("#line=2")
