"""The plotly.js of the Python package, changed so that a browser loads it about a second sooner."""

import re

# The call that sets up every kind of trace. Maps and 3D, which no figure here needs, take most of that time.
_ALL_TRACES = re.compile(rb"\.register\(\[((?:[\w$]+\(\),){20,}[\w$]+\(\))\]\)")
# A browser parses the whole file again for each of these two arrow functions, but not for a bracketed ``function``.
_OPENING, _CLOSING = b'() => {\n"use strict";var Plotly=(()=>{', b"return Plotly;\n}));"
_QUICK_OPENING, _QUICK_CLOSING = b'(function(){\n"use strict";var Plotly=(function(){', b"return Plotly;\n})));"


def quickened(script: bytes) -> bytes:
    """Each kind of trace is left for loading.js to set up when a figure needs it. Other builds stay as they are."""
    script = _ALL_TRACES.sub(
        lambda call: b".register((window.sglspPlotly.waiting=[%s],[]))" % call[1].replace(b"()", b""), script
    )
    if script.count(_OPENING) == script.count(_CLOSING) == 1:
        script = script.replace(_OPENING, _QUICK_OPENING).replace(_CLOSING, _QUICK_CLOSING)
    return script
