"""Forms read from a page, and sent as a browser sends them."""

from html.parser import HTMLParser


class PageForm:
    """A form's action and its fields' initial values. Sending it twice is a double click."""

    def __init__(self, action):
        self.action, self.fields, self.text = action, {}, ""

    def send(self, visitor, **typed):
        return visitor.client.post(self.action, data=self.fields | typed)


class _FormReader(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms = address, []
        self._form = self._select = self._textarea = None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name, value = attributes.get("name"), attributes.get("value") or ""
        if tag == "form" and attributes.get("method") == "post":
            self._form = PageForm(attributes.get("action") or self.address)
            self.forms.append(self._form)
        elif self._form is None:
            return
        elif tag == "input" and name:
            if attributes.get("type") not in ("checkbox", "radio", "file") or "checked" in attributes:
                self._form.fields.setdefault(name, []).append(value)
        elif tag == "textarea":
            self._textarea = self._form.fields.setdefault(name, [])
            self._textarea.append("")
        elif tag == "select":
            self._select = self._form.fields.setdefault(name, [])
            self._select.append(None)
        elif tag == "option" and self._select and (self._select[-1] is None or "selected" in attributes):
            self._select[-1] = value

    def handle_data(self, data):
        if self._textarea:
            self._textarea[-1] += data
        elif self._form:
            self._form.text += data

    def handle_endtag(self, tag):
        if tag in ("form", "select", "textarea"):
            setattr(self, f"_{tag}", None)


def forms_of(page):
    reader = _FormReader(page.url.raw_path.decode())
    reader.feed(page.text)
    return reader.forms


def form_of(page, words):
    """The first POST form of a response whose visible text, such as its button, has these words."""
    return next(form for form in forms_of(page) if words in form.text)
