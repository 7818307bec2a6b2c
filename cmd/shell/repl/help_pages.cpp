#include "cmd/shell/repl/help_pages.h"

namespace perigee::shell {
namespace {

constexpr std::string_view keys_page = R"(Enter            Run a complete input, or else add a line
Alt-Enter        Add a line
Tab              Complete a name, module or file; again, choose in the menu
Up, Down         Move through the lines, then recall what starts as typed
Ctrl-P, Ctrl-N   Recall from any line
Ctrl-R           Search the history
Right            At the end, take the grey suggestion
Ctrl-U, Ctrl-K   Cut to the start or the end of the line
Ctrl-W, Ctrl-Y   Cut a word; insert what was cut
Ctrl-_, Alt-_    Undo, redo
Ctrl-X Ctrl-E    Edit the input in $EDITOR
Ctrl-C           Drop the input, or stop the running code
Ctrl-D, exit     Leave

_                The last result
help NAME        Describe a function or a library, as in 'help string.rep'
help(value)      The same for a value. For your function, the comment above it
help patterns    A page on patterns. There are also 'format' and 'pack'
)";

constexpr std::string_view patterns_page = R"page(Patterns, for string.find, match, gmatch and gsub. They match bytes.

.        any byte               %a  letters           %c  control characters
%d       digits                 %g  printable, no space
%l, %u   lower, upper case      %p  punctuation       %s  white space
%w       letters and digits     %x  hexadecimal digits
%A, %D   a capital letter means all the other bytes
%.       the character itself; needed for  ^ $ ( ) % . [ ] * + - ?
[a-f%d]  any of these           [^a-f]  none of these

x*       none or more, as many as possible
x+       one or more, as many as possible
x-       none or more, as few as possible
x?       one or none
^, $     the start and the end of the subject
%b()     from ( to its balancing )
%f[%w]   the position where a byte not in the set is followed by one in it

(x)      captures the text      ()  captures the position
%1       the text of capture 1, also in a replacement, where %0 is the match

There is no alternation, and a capture cannot be repeated.

("width=80"):match("(%w+)=(%d+)")  --> "width"  "80"
("  a b "):match("^%s*(.-)%s*$")  --> "a b"
("one two"):gsub("(%w+) (%w+)", "%2 %1")  --> "two one"  1
)page";

constexpr std::string_view format_page = R"(Conversions of string.format: %[flags][width][.precision]letter

%d, %i   an integer             %u  the same, unsigned
%x, %X   in hexadecimal         %o  in octal          %c  the byte of that code
%f       a float, with 6 decimals unless a precision is given
%e, %E   with an exponent       %g, %G  the shorter form, to 6 digits
%a, %A   in hexadecimal, and exact
%s       any value, through tostring; a precision cuts it
%q       a string, number, boolean or nil, as Lua that reads back the same
%p       the address of a value. Since 5.4
%%       a percent sign

-        pad on the right       0  pad with zeros
+        always give the sign   space  a space in place of a plus sign
#        0x before hexadecimal, 0 before octal, always a decimal point

A width or a precision has at most two digits, and counts bytes.

("%5.2f|%-4s|%03d"):format(math.pi, "ab", 7)  --> " 3.14|ab  |007"
("%#x %g"):format(255, 1e20)  --> "0xff 1e+20"
)";

constexpr std::string_view pack_page = R"(Options of string.pack, unpack and packsize. A capital letter is unsigned.

<  >  =  little-endian, big-endian, native (the default) from here on
b, B     a byte                 h, H  a short          l, L  a long
iN, IN   an integer of N bytes, from 1 to 16; without N, an int
j, J     a Lua integer          T  a size_t
f, d, n  a float, a double, a Lua number
cN       a string of N bytes, padded with zeros
z        a string that ends in a zero byte
sN       a string after its length in N bytes; without N, in a size_t
x        one byte of padding
!N       align each option to its size, but at most N; the default is 1
Xop      pad to the alignment of the option op
space    ignored

string.pack(">I2 s1", 258, "hi")  --> "\1\2\2hi"
string.unpack("<i2 z", "\255\255ok\0")  --> -1  "ok"  6
string.packsize("!8 b d")  --> 16
)";

}  // namespace

std::string_view help_page(std::string_view name) {
  if (name == "keys") return keys_page;
  if (name == "patterns") return patterns_page;
  return name == "format" ? format_page : name == "pack" ? pack_page : "";
}

}  // namespace perigee::shell
