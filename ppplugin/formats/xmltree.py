"""The one XML parser. It loads no entity, no DTD and nothing from the network."""

from lxml import etree

from ppplugin.formats.document import Document


def parse_xml(document: Document) -> etree._Element:
    """The root element, or an `InvalidInputError` with the line of the fault."""
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    try:
        root = etree.fromstring(document.data, parser)
    except etree.XMLSyntaxError as error:
        raise document.error(f"not well-formed XML: {error.msg}", f"line {error.lineno}") from None
    if next(root.iter(etree.Entity), None) is not None:
        raise document.error("entities are not loaded; write their text out")
    return root
