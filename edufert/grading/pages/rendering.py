"""A notebook's Markdown as HTML that can neither run nor fetch anything.

Every tag in the result is written by markdown-it or here. A student's own tags stay text.
"""

import re
from collections.abc import Mapping
from functools import cache
from html import escape, unescape
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

LONGEST_TEXT = 50_000  # characters of one cell, without its images
LONGEST_FORMULA = 3_000
MOST_IMAGE_BYTES = 10_000_000  # in one cell

IMAGE = re.compile(r"data:image/(?:png|jpeg|jpg|gif|webp|bmp|svg\+xml);base64,[A-Za-z0-9+/=]+")
IMAGE_TAG = re.compile(r"""<img\s[^>]*?\bsrc=["']([^"']*)["']""", re.IGNORECASE)
HARMLESS_TAG = re.compile(r"<br ?/?>|</?su[bp]>", re.IGNORECASE)
DISPLAYED = re.compile(r"\$\$(?:[^$\n]|\n(?![ \t]*\n))+\$\$")
MACRO = re.compile(r"\\(?:(?:re)?new(?:command|environment)|def|DeclareMathOperator)")
MATH_TAGS = set(
    "math mrow mi mn mo mtext mspace mfrac msqrt mroot mstyle mpadded mphantom menclose msub msup "
    "msubsup munder mover munderover mtable mtr mtd".split()
)
MATH_ATTRIBUTES = set(
    "display displaystyle mathvariant accent accentunder stretchy fence form movablelimits largeop "
    "columnalign linethickness width minsize maxsize lspace rspace".split()
)
MATH_VALUE = re.compile(r"[a-z -]+|\d(\.\d+)?(em)?")  # a word, or a modest length


def _cut(text: str) -> tuple[str, str]:
    """As much of a text as a page can bear, and a warning if that is not all."""
    if len(text) <= LONGEST_TEXT:
        return text, ""
    left = len(text) - LONGEST_TEXT
    warning = f'<p class="flag">{left:,} more characters are only in the notebook.</p>'
    return text[:LONGEST_TEXT], warning


def verbatim(text: str) -> str:
    """Text or code, exactly as it was typed."""
    text, warning = _cut(IMAGE.sub("(an image)", text))
    return f"<pre>{escape(text)}</pre>{warning}"


def markdown(text: str, images: Mapping[str, str] | None = None) -> str:
    """Markdown with tables, mathematics and the cell's `images`, which are data URLs by name."""
    attached = dict(images or {})

    def attach(image: re.Match[str]) -> str:
        name = f"pasted-image-{len(attached)}"
        attached[name] = image[0]
        return f"attachment:{name}"

    # Colab pastes an image into the text itself, where it would count towards the limit.
    text, warning = _cut(IMAGE.sub(attach, text))
    # On one line, no part of a formula is taken for a list or a heading.
    text = DISPLAYED.sub(lambda formula: formula[0].replace("\n", " "), text)
    html = _parser().render(text, {"images": attached, "room": MOST_IMAGE_BYTES})
    return f'<div class="markdown">{html}</div>{warning}'


def _mathml(element: Element) -> str:
    """latex2mathml passes on tags in \\text and addresses in \\href, so we write its tree."""
    tag = element.tag if element.tag in MATH_TAGS else "mrow"
    attributes = "".join(
        f' {name}="{value}"'
        for name, value in element.attrib.items()
        if name in MATH_ATTRIBUTES and MATH_VALUE.fullmatch(value)
    )
    text = escape(unescape(element.text or ""))
    children = "".join(_mathml(child) for child in element)
    return f"<{tag}{attributes}>{text}{children}</{tag}>"


def _formula(latex: str, display: str) -> str:
    from latex2mathml.converter import convert_to_element

    as_typed = f"<code>${escape(latex)}$</code>"
    if len(latex) > LONGEST_FORMULA or MACRO.search(latex):  # macros can grow without end
        return as_typed
    latex = re.sub(r"\\(begin|end)\{equation\*?\}", "", latex)
    latex = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", latex)
    latex = re.sub(r"(?<!\\)%", r"\\%", latex)  # a percentage, far more often than a comment
    try:
        return _mathml(convert_to_element(latex, display=display))
    except Exception:  # its errors for faulty LaTeX have no common base
        return as_typed


def _image(address: str, description: str, cell: dict[str, Any]) -> str:
    name = address.removeprefix("attachment:")
    content = cell["images"].get(name) or cell["images"].get(unquote(name), "")
    content = "".join(content.split())
    if not IMAGE.fullmatch(content):
        cause = "is not in the notebook, and was not loaded"
    elif len(content) > cell["room"]:
        cause = "is too large to show here"
    else:
        cell["room"] -= len(content)
        return f'<img src="{content}" alt="{escape(description or name)}">'
    label = f"{description} {address[:200]}".strip()
    return f'<span class="flag">The image {escape(label)} {cause}.</span>'


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt
    from mdit_py_plugins.amsmath import amsmath_plugin
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable("html_block")
    parser.use(dollarmath_plugin, double_inline=True).disable("math_block")
    parser.use(amsmath_plugin)

    def rule(renderer: Any, tokens: Any, index: int, options: Any, cell: dict[str, Any]) -> str:
        token = tokens[index]
        match token.type:
            case "math_inline":
                return _formula(token.content, "inline")
            case "math_inline_double" | "amsmath":
                return _formula(token.content, "block")
            case "image":
                return _image(token.attrs["src"], token.content, cell)
            case "link_open":
                cell["link"] = "" if token.markup == "autolink" else token.attrs["href"]
                return "<u>"
            case "link_close":
                return f"</u> ({escape(cell['link'])})" if cell["link"] else "</u>"
            case "heading_open":  # below the page's own headings
                return "<h5>"
            case "heading_close":
                return "</h5>"
        if image := IMAGE_TAG.match(token.content):
            return _image(image[1], "", cell)
        return token.content if HARMLESS_TAG.fullmatch(token.content) else escape(token.content)

    mathematics = ["math_inline", "math_inline_double", "amsmath"]
    others = ["image", "link_open", "link_close", "heading_open", "heading_close", "html_inline"]
    for kind in mathematics + others:
        parser.add_render_rule(kind, rule)
    return parser
