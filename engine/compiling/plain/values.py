"""How compiled code holds a value, and its commonest operations, in LLVM's assembly.

A value is a tag and a float64. The tag's low bits are its kind. A container's tag also holds its
address, where its length and capacity lie, and the address of its members.
"""

import re

# A number's kind has a bit for "more than a bool", one for "float" and one for "NumPy's". So the
# kind of a sum is the `or` of its terms' kinds.
BOOL, INT, FLOAT, NP_BOOL, NP_INT, NP_FLOAT = 0, 1, 3, 4, 5, 7
NONE, TEXT, UNSET, FOREIGN, POINTER, FAILED = 8, 9, 10, 11, 12, 15
LIST, ARRAY, TUPLE, RANGE, MATRIX, DICT, OBJECT = range(16, 23)
SHARED = 32  # A bit of the tag: something outside the player holds it too, so it must not change.
EXACT = 2.0**53  # A float64 holds every int below this.

# The words of a game's context, `%c`.
FREE, END, CROWDED, SPACE, OTHER_SPACE, SPACE_SIZE, ROOTS, STEPS, MOST_STEPS = range(9)
PLACE, REASON, LAST_ARGUMENT, LAST_LOG, WORDS = range(9, 14)

ARITHMETIC = ("add", "sub", "mul")
COMPARISONS = {"lt": "olt", "le": "ole", "gt": "ogt", "ge": "oge", "eq": "oeq", "ne": "une"}


def _define(name: str, parameters: str, body: str, has_rest: bool) -> str:
    """For a parameter a, the body has its tag %at, kind %ak, float %ax and int %ai.

    It also has the addresses of its length %ap, capacity %ac and members %am. `return TAG, FLOAT`
    makes a value and returns it. The block %rest calls the library's `any_NAME`, or fails.
    """
    listed = ", ".join(["ptr %c", *(f"i64 %{a}t, double %{a}x" for a in parameters)])
    parts = "".join(
        f"%{a}v = insertvalue %v poison, i64 %{a}t, 0; "
        f"%{a} = insertvalue %v %{a}v, double %{a}x, 1; "
        f"%{a}k = and i64 %{a}t, 31; %{a}i = fptosi double %{a}x to i64; "
        f"%{a}h = lshr i64 %{a}t, 8; %{a}p = inttoptr i64 %{a}h to ptr; "
        f"%{a}c = getelementptr i8, ptr %{a}p, i64 4; %{a}m = getelementptr i8, ptr %{a}p, i64 8; "
        for a in parameters
    )
    rest = f"%s = call %v @any_{name}({listed}) cold; ret %v %s"
    last = rest if has_rest else f"return {FAILED}, 0.0"
    text = re.sub(
        r"return ([^,]+), ([^;\s]+)",
        lambda m: (
            f"%r{m.start()} = insertvalue %v poison, i64 {m[1]}, 0; "
            f"%v{m.start()} = insertvalue %v %r{m.start()}, double {m[2]}, 1; ret %v %v{m.start()}"
        ),
        f"{parts}{body}" + (f"; rest: {last}" if "need" in body else ""),
    )
    text = re.sub(r"word (\d+)", r"getelementptr i64, ptr %c, i64 \1", text)
    text = re.sub(r"need (%\w+)", lambda m: _NEED.format(m[1], m.start()), text)
    return f"define internal %v @{name}({listed}) alwaysinline {{ {text} }}".replace(";", "\n")


_NEED = "br i1 {0}, label %n{1}, label %rest; n{1}:"
_NUMBERS = "%t = or i64 %at, %bt; %numbers = icmp ult i64 %t, 8; need %numbers"
_LENGTH = "%n = load i32, ptr %ap; %wide = zext i32 %n to i64"
_CELL = "%all = load ptr, ptr %am; %cell = getelementptr %v, ptr %all, i64"
_INDEXED = f"""%low = and i64 %bt, -5; %whole = icmp eq i64 %low, 1; need %whole; {_LENGTH}
    %inside = icmp ult i64 %bi, %wide; need %inside; {_CELL} %bi"""
_WORD = "%p = getelementptr double, ptr %c, i64 %ai"
_NOTHING = f"return {NONE}, 0.0"


def _arithmetic(name: str) -> str:
    """An int has no -0, and NumPy adds two of its bools by other rules."""
    unsigned = "%f = and i64 %t, 2; %int = icmp eq i64 %f, 0; %z = select i1 %int, double 0.0, "
    zero = f"{unsigned}double -0.0" if name == "mul" else "%z = fneg double 0.0"
    return f"""{_NUMBERS}; %usual = icmp ne i64 %t, {NP_BOOL}; need %usual; {zero}
        %y = f{name} double %ax, %bx; %x = fadd double %y, %z
        %size = call double @llvm.fabs.f64(double %x); %small = fcmp olt double %size, {EXACT:.1f}
        need %small; %u = and i64 %t, 6; %k = or i64 %u, 1; return %k, %x"""


_DIVISION = f"""{_NUMBERS}; %x = fdiv double %ax, %bx; %size = call double @llvm.fabs.f64(double %x)
    %finite = fcmp olt double %size, 0x7FF0000000000000; need %finite
    %u = and i64 %t, 4; %k = or i64 %u, 3; return %k, %x"""
_BODIES = {
    "kind a": "%k = trunc i64 %ak to i8; %x = uitofp i8 %k to double; return 1, %x",
    "is_shared a": f"%s1 = and i64 %at, {SHARED}; %x = uitofp i64 %s1 to double; return 1, %x",
    "tagged ab": "return %ai, %bx",
    "marked ab": "return %at, %bx",
    "joint_kind ab": """%t = or i64 %ak, %bk; %k = trunc i64 %t to i8
        %x = uitofp i8 %k to double; return 1, %x""",
    "size a": f"{_LENGTH}; %x = sitofp i32 %n to double; return 1, %x",
    "at ab": f"{_CELL} %bi; %x = load %v, ptr %cell; ret %v %x",
    "put abd": f"{_CELL} %bi; store %v %d, ptr %cell; {_NOTHING}",
    "cut ab": f"%n = trunc i64 %bi to i32; store i32 %n, ptr %ap; {_NOTHING}",
    "raw ab": """%all = load ptr, ptr %am; %cell = getelementptr double, ptr %all, i64 %bi
        %x = load double, ptr %cell; return 7, %x""",
    "put_raw abd": f"""%all = load ptr, ptr %am; %cell = getelementptr double, ptr %all, i64 %bi
        store double %dx, ptr %cell; {_NOTHING}""",
    "roots ": f"%p = word {ROOTS}; %t = load i64, ptr %p; return %t, 0.0",
    "recall a": f"{_WORD}; %x = load double, ptr %p; return 3, %x",
    "keep ab": f"{_WORD}; store double %bx, ptr %p; {_NOTHING}",
    "spend a": f"""%p = word {STEPS}; %old = load i64, ptr %p; %new = add i64 %old, %ai
        store i64 %new, ptr %p; %q = word {MOST_STEPS}; %most = load i64, ptr %q
        %within = icmp slt i64 %new, %most; need %within; {_NOTHING}""",
    "new ab": f"""%sane = icmp ult i64 %bi, {2**26}; need %sane
        %f = word {FREE}; %e = word {END}; %free = load i64, ptr %f; %end = load i64, ptr %e
        %bytes = shl i64 %bi, 4; %first = add i64 %free, 16; %next = add i64 %first, %bytes
        %fits = icmp ult i64 %next, %end; need %fits; store i64 %next, ptr %f
        %p = inttoptr i64 %free to ptr; %n = trunc i64 %bi to i32; store i32 %n, ptr %p
        %cap = getelementptr i8, ptr %p, i64 4; store i32 %n, ptr %cap
        %m = getelementptr i8, ptr %p, i64 8; %all = inttoptr i64 %first to ptr
        store ptr %all, ptr %m; %h = shl i64 %free, 8; %t = or i64 %h, %ai; return %t, 0.0""",
    "take_members ab": f"""%n = load i32, ptr %bc; store i32 %n, ptr %ac
        %all = load ptr, ptr %bm; store ptr %all, ptr %am; {_NOTHING}""",
    "forward ab": f"store i32 -1, ptr %ac; store i64 %bt, ptr %am; {_NOTHING}",
    "forwarded a": f"""%n = load i32, ptr %ac; %gone = icmp slt i32 %n, 0; %new = load i64, ptr %am
        %t = select i1 %gone, i64 %new, i64 {NONE}; return %t, %ax""",
    "like ab": "%low = and i64 %at, 255; %high = and i64 %bt, -256; %t = or i64 %low, %high; "
    "return %t, %ax",
    **{
        f"bit_{name} ab": f"%i = {name} i64 %ai, %bi; %x = sitofp i64 %i to double; return 1, %x"
        for name in ("and", "or")
    },
    **{
        f"{name} ab": f"%x = {name} double %ax, %bx; return 3, %x"
        for name in ("fadd", "fsub", "fmul", "fdiv")
    },
    **{
        f"f{name} a": f"%x = call double @llvm.{intrinsic}.f64(double %ax); return 3, %x"
        for name, intrinsic in (("sqrt", "sqrt"), ("abs", "fabs"), ("floor", "floor"))
    },
}
# Each leaves its other cases to the library.
_WITH_LIBRARY = {
    "truth a": "%number = icmp ult i64 %at, 8; need %number; %is = fcmp une double %ax, 0.0; "
    "%x = uitofp i1 %is to double; return 0, %x",
    "getitem ab": f"""%from = sub i64 %ak, {LIST}; %listed = icmp ule i64 %from, {MATRIX - LIST}
        need %listed; {_INDEXED}; %x = load %v, ptr %cell; ret %v %x""",
    "setitem abd": f"""%own = and i64 %at, 62; %changes = icmp eq i64 %own, {LIST}; need %changes
        {_INDEXED}; %list = icmp eq i64 %ak, {LIST}; br i1 %list, label %any, label %array
        any: store %v %d, ptr %cell; {_NOTHING}
        array: %old = load i64, ptr %cell; %k = or i64 %dt, 4; %both = or i64 %k, %old
        %widens = icmp eq i64 %both, %old; need %widens
        %x = getelementptr i8, ptr %cell, i64 8; store double %dx, ptr %x; {_NOTHING}""",
    "push ab": f"""{_LENGTH}; %cap = load i32, ptr %ac; %room = icmp slt i32 %n, %cap; need %room
        {_CELL} %wide; store %v %b, ptr %cell; %more = add i32 %n, 1; store i32 %more, ptr %ap
        {_NOTHING}""",
    **{f"{i}{name} ab": _arithmetic(name) for name in ARITHMETIC for i in ("", "i")},
    **dict.fromkeys(("truediv ab", "itruediv ab"), _DIVISION),
    **{
        f"{name} ab": f"""{_NUMBERS}; %is = fcmp {how} double %ax, %bx
            %x = uitofp i1 %is to double; %k = and i64 %t, 4; return %k, %x"""
        for name, how in COMPARISONS.items()
    },
}
PRIMITIVES = {
    name: _define(name, parameters, body, has_rest=key in _WITH_LIBRARY)
    for key, body in (_BODIES | _WITH_LIBRARY).items()
    for name, parameters in [key.split(" ")]
}

_MOST_STEPS_IN_A_CALL = 10**8  # A loop that may be endless is left to Python, which Ctrl-C stops.
_NURSERY = 2**14  # Bytes between collections, few enough to stay in the processor's first cache.

# After a failure it does nothing. Between two calls, only what the roots reach is still needed.
ENTRY = f"""
define double @enter_NAME(ptr %c, i64 %slot, double %a, double %b) {{
  %place = getelementptr i64, ptr %c, i64 {PLACE}; %where = load i64, ptr %place
  %well = icmp eq i64 %where, 0; br i1 %well, label %go, label %stop
stop: ret double 0.0
go:
  %p = getelementptr i64, ptr %c, i64 {STEPS}; %steps = load i64, ptr %p
  %q = getelementptr i64, ptr %c, i64 {MOST_STEPS}; %most = add i64 %steps, {_MOST_STEPS_IN_A_CALL}
  store i64 %most, ptr %q; %s = sitofp i64 %slot to double
  %r = call %v @NAME(ptr %c, i64 1, double %s, i64 1, double %a, i64 3, double %b)
  %x = extractvalue %v %r, 1
  %limit = getelementptr i64, ptr %c, i64 {CROWDED}; %crowded = load i64, ptr %limit
  %free = load i64, ptr %c; %roomy = icmp ult i64 %free, %crowded
  br i1 %roomy, label %done, label %full
full: %now = load i64, ptr %place; %goes = icmp eq i64 %now, 0
  br i1 %goes, label %collect, label %done
collect: call void @collect(ptr %c); br label %done
done: ret double %x
}}""".replace(";", "\n")
COMMON = f"""
%v = type {{i64, double}}
declare double @llvm.fabs.f64(double); declare double @llvm.sqrt.f64(double)
declare double @llvm.floor.f64(double)
define internal void @note(ptr %c, i64 %place) cold noinline {{
  %p = getelementptr i64, ptr %c, i64 {PLACE}; store i64 %place, ptr %p; ret void
}}
define internal void @collect(ptr %c) noinline {{
  %a = getelementptr i64, ptr %c, i64 {SPACE}; %b = getelementptr i64, ptr %c, i64 {OTHER_SPACE}
  %old = load i64, ptr %a; %new = load i64, ptr %b; store i64 %new, ptr %a; store i64 %old, ptr %b
  %s = getelementptr i64, ptr %c, i64 {SPACE_SIZE}; %size = load i64, ptr %s
  %e = getelementptr i64, ptr %c, i64 {END}; %end = add i64 %new, %size
  store i64 %new, ptr %c; store i64 %end, ptr %e
  %r = getelementptr i64, ptr %c, i64 {ROOTS}; %tag = load i64, ptr %r
  %moved = call %v @moved(ptr %c, i64 %tag, double 0.0, i64 1, double 0.0)
  %now = extractvalue %v %moved, 0; store i64 %now, ptr %r
  %free = load i64, ptr %c; %live = sub i64 %free, %new; %more = mul i64 %live, 16
  %half = lshr i64 %size, 2; %lots = icmp ugt i64 %more, %half
  %wait = select i1 %lots, i64 %half, i64 %more; %then = add i64 %free, %wait
  %crowded = add i64 %then, {_NURSERY}
  %l = getelementptr i64, ptr %c, i64 {CROWDED}; store i64 %crowded, ptr %l
  %lost = icmp eq i64 %now, {FAILED}; br i1 %lost, label %fail, label %done
fail: %p = getelementptr i64, ptr %c, i64 {PLACE}; store i64 1, ptr %p; ret void
done: ret void
}}
define internal void @ufunc(ptr %loop, ptr %a, ptr %b, i64 %sa, i64 %sb, ptr %out, i64 %n) {{
  %all = alloca [3 x ptr]; %steps = alloca [3 x i64]; %count = alloca i64
  %a1 = insertvalue [3 x ptr] poison, ptr %a, 0; %a2 = insertvalue [3 x ptr] %a1, ptr %b, 1
  %a3 = insertvalue [3 x ptr] %a2, ptr %out, 2; store [3 x ptr] %a3, ptr %all
  %s1 = insertvalue [3 x i64] [i64 8, i64 8, i64 8], i64 %sa, 0
  %s2 = insertvalue [3 x i64] %s1, i64 %sb, 1; store [3 x i64] %s2, ptr %steps
  store i64 %n, ptr %count; call void %loop(ptr %all, ptr %count, ptr %steps, ptr null); ret void
}}""".replace(";", "\n")
