package source

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nabla/nabla/internal/fault"
)

// Decode turns the bytes of a script into UTF-8 text whose lines end in "\n". Where it had to
// guess the encoding, it names that.
func Decode(name, text string) (file *File, guessed string, err error) {
	file = &File{Name: name}
	if len(text) > fault.MaxInput {
		return nil, "", file.At(0).Wrap(fault.Try(func() { fault.Limit("too many bytes of input", fault.MaxInput, "") }))
	}
	enc, guessed := detect(text)
	if enc != nil {
		if text, err = enc.NewDecoder().String(text); err != nil {
			return nil, "", file.At(0).Errorf("cannot decode the text (%w); save it as UTF-8", err)
		}
	}
	text = strings.TrimSuffix(strings.TrimPrefix(text, "\ufeff"), "\x1a")
	for _, end := range []string{"\r\r\n", "\r\n", "\r", "\u0085", "\u2028", "\u2029"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	file.Text = text
	if i := strings.IndexByte(text, 0); i >= 0 {
		return nil, "", file.At(i).Errorf("a NUL byte: this is not a text file, or not in a known encoding; save it as UTF-8")
	}
	if !utf8.ValidString(text) {
		return nil, "", file.At(strings.IndexRune(text, utf8.RuneError)).Errorf("the text mixes UTF-8 with another encoding; save it as UTF-8")
	}
	return file, guessed, nil
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data string) (enc encoding.Encoding, guessed string) {
	starts := func(mark string) bool { return strings.HasPrefix(data, mark) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), ""
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ""
	}
	if len(data)%2 == 0 && strings.IndexByte(data, 0) >= 0 {
		var zeros [2]int
		for i, c := range []byte(data) {
			if c == 0 {
				zeros[i%2]++
			}
		}
		switch {
		case zeros[1] > len(data)/8 && zeros[1] > 4*zeros[0]:
			return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), ""
		case zeros[0] > len(data)/8 && zeros[0] > 4*zeros[1]:
			return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), ""
		}
	}
	if utf8.ValidString(data) || strings.ContainsFunc(data, func(r rune) bool { return r >= utf8.RuneSelf && r != utf8.RuneError }) {
		return nil, ""
	}
	return charmap.Windows1252, "Windows-1252"
}
