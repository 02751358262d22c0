"""What the JSON forms need to know of a field in the proto."""

from google.protobuf.descriptor import FieldDescriptor

# No JSON library changes a whole number up to this size, even one that holds it as a double.
MAX_SAFE_INTEGER = 2**53 - 1


def takes_decimals(field: FieldDescriptor) -> bool:
    """Tells whether a request's field holds operands, for which JSON may give whole numbers."""
    return field.type == field.TYPE_STRING and field.name not in ("expression", "sheet")


def is_repeated(field: FieldDescriptor) -> bool:
    """Tells whether the field is a list or a map."""
    # protobuf 5 has only `label`, and protobuf 7 only `is_repeated`.
    if hasattr(field, "is_repeated"):
        return bool(field.is_repeated)
    return bool(field.label == FieldDescriptor.LABEL_REPEATED)  # type: ignore[attr-defined]


def map_value(field: FieldDescriptor) -> FieldDescriptor | None:
    """Returns the field of a map's values, or None if this field is no map."""
    entry = field.message_type
    return entry.fields_by_name["value"] if entry and entry.GetOptions().map_entry else None
