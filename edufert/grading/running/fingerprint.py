"""Whether a student's function, or anything in the notebook that it uses, has changed."""

import hashlib
import inspect
import pickle
from types import CodeType, SimpleNamespace
from typing import Any

ANY_NAME = {"globals", "eval", "exec", "vars", "get_ipython"}  # with these, code can use any name


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(constant) for constant in code.co_consts if inspect.iscode(constant)]
    return set(code.co_names).union(*inner)


class _Describer(pickle.Pickler):
    """Pickles the notebook's functions and classes by their contents, where pickle uses names."""

    def reducer_override(self, thing: Any) -> Any:
        if thing is dict:
            return NotImplemented
        contents: object
        if inspect.ismodule(thing):
            contents = thing.__name__
        elif inspect.iscode(thing):
            contents = (thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames)
        elif inspect.isfunction(thing):
            contents = self._function(thing)
        elif inspect.isclass(thing) and thing.__module__ == "__main__":
            members = {k: v for k, v in vars(thing).items() if k not in ("__dict__", "__weakref__")}
            contents = (thing.__bases__, members)
        elif callable(thing) and hasattr(thing, "__wrapped__"):
            contents = thing.__wrapped__
        else:
            return NotImplemented
        return dict, (), [contents]  # as a state, which may refer back to the thing itself

    def _function(self, function: Any) -> object:
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        names = function.__globals__
        if names.get("__name__") != "__main__":
            return function.__module__, function.__code__, closure
        used = _names_in(function.__code__)
        if used & ANY_NAME:
            raise pickle.PicklingError("It can use any name.")
        values = {name: names[name] for name in sorted(used) if name in names}
        defaults = (function.__defaults__, function.__kwdefaults__)
        return function.__code__, defaults, closure, vars(function), values


def fingerprint(function: object) -> str | None:
    """A text that changes with the function and the values it uses. None if there is no telling."""
    digest = hashlib.sha256()
    try:
        _Describer(SimpleNamespace(write=digest.update), protocol=5).dump(function)
    except Exception:  # an open file, a generator, or whatever else cannot be pickled
        return None
    return digest.hexdigest()
