# SPDX-License-Identifier: MIT
"""The reference pages must say what the elements really have."""

import re

import gi

from tap import ROOT, main

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

Gst.init(None)


def rows(page, heading):
    section = (ROOT / "docs" / page).read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
    tables = re.findall(r"(?:^\|.*\n?)+", section, re.M)
    lines = [line for table in tables for line in table.splitlines()[2:]]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def spelled(value):
    if isinstance(value, GObject.GEnum):
        return value.value_nick
    return "" if value is None or isinstance(value, Gst.Structure) else str(value).lower()


def check_properties(name):
    element = Gst.ElementFactory.make(name)
    documented = {key: row for row in rows(f"{name}.md", "Properties")
                  for key in re.findall(r"`(.*?)`", row[0])}
    specs = {spec.name: spec for spec in element.list_properties()}
    own = {spec.name for spec in specs.values() if spec.owner_type == element.__gtype__}
    assert own <= set(documented) <= set(specs), own ^ set(documented)
    for key, (_, default, meaning) in documented.items():
        value = element.get_property(key)
        assert default.strip("`") == spelled(value), (key, default, spelled(value))
        if isinstance(value, GObject.GEnum):
            for choice in type(value).__enum_values__.values():
                assert f"`{choice.value_nick}`" in default + meaning, (key, choice.value_nick)


def test_decoder_properties():
    check_properties("jfifdec")


def test_encoder_properties():
    check_properties("jfifenc")


def test_transformer_properties():
    check_properties("jfiftran")


def test_depayloader_properties():
    check_properties("rtpjfifdepay")


def test_no_table_cell_is_a_paragraph_or_only_points_at_another():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for row in re.findall(r"^\|.*", page.read_text(), re.M):
            for cell in row.split("|"):
                assert len(cell.split()) <= 25 and cell.strip() != "Likewise", (page.name, cell)


def test_raw_formats():
    documented = {word for row in rows("formats.md", "Raw formats") for word in row[1].split()}
    for name, pad in (("jfifdec", "src"), ("jfifenc", "sink")):
        caps = Gst.ElementFactory.make(name).get_pad_template(pad).get_caps().to_string()
        assert set(re.search(r"{ (.*?) }", caps)[1].split(", ")) == documented


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def test_the_architecture_page_names_real_files():
    names = re.findall(r"`([\w/]+\.[ch])`", (ROOT / "docs/architecture.md").read_text())
    sources = [f"/{path}" for tree in ("codec", "plugin", "tests") for path in
               (ROOT / tree).rglob("*.[ch]")]
    assert names
    for name in names:
        assert any(source.endswith(f"/{name}") for source in sources), name


main(globals())
