import re


def read_page(path):
    """A report's HTML, without the marks that keep each number on one line with its unit."""
    return re.sub(r'<span class="n">([^<]*)</span>', r"\1", path.read_text("utf-8"))
