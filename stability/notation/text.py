"""Write a tree in the notation that the parser reads."""

from stability.notation.tree import Call, Compare, Logic, Name, Node, Number, Power, Product, Sum


def text(node: Node) -> str:
    """Plain text that parses back to the same tree."""
    match node:
        case Number(digits):
            return digits
        case Name(name):
            return name
        case Sum(parts, signs):
            line = "".join((" + " if sign > 0 else " - ") + _bracket(part, Sum) for sign, part in zip(signs, parts))
            return line[3:] if signs[0] > 0 else "-" + line[3:]
        case Product(parts, powers):
            pieces = (("*" if power > 0 else "/") + _bracket(part, Sum, Product) for power, part in zip(powers, parts))
            return "".join(pieces)[1:]
        case Power(parts):
            return "^".join(_bracket(part, Sum, Product, Power) for part in parts)
        case Call(function, parts):
            return f"{function}({', '.join(map(text, parts))})"
        case Compare(parts, operators):
            return text(parts[0]) + "".join(f" {sign} {text(part)}" for sign, part in zip(operators, parts[1:]))
        case Logic("not", parts):
            return f"not {_bracket(parts[0], Logic, Compare)}"
        case Logic(operator, parts):
            empty = "true" if operator == "and" else "false"
            return f" {operator} ".join(_bracket(part, Logic) for part in parts) or empty


def _bracket(node: Node, *kinds: type) -> str:
    return f"({text(node)})" if isinstance(node, kinds) else text(node)
