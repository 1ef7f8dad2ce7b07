package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/fairsync/fairsync/connector/files"
)

const maxFileBytes = 1 << 20

// A File is a YAML file whose keys are the names of flags, and goals.
type File struct {
	path     string
	settings []setting
	Goals    []Goal
}

// A Goal is one entry of the file's list of goals.
type Goal struct {
	Name, Kind string
	Options    map[string]string
	Where      string
}

type setting struct {
	key    string
	values []string
	list   bool
	line   int
}

// Read parses a file. A key that is not among known is an error; one that only
// another command uses is not, so that commands can share a file.
func Read(path string, known map[string]bool) (*File, error) {
	root, err := parse(path)
	if err != nil {
		return nil, err
	}
	f := &File{path: path}
	if root == nil {
		return f, nil
	}
	err = f.eachEntry(root, func(key, value *yaml.Node) error {
		switch {
		case key.Value == "goals":
			return f.readGoals(value)
		case strings.HasSuffix(key.Value, "password") || key.Value == "token":
			return f.errorAt(key, "a password or token does not belong here; set "+Variable(key.Value)+" or "+key.Value+"-file")
		case !known[key.Value] || key.Value == "config":
			return f.errorAt(key, fmt.Sprintf("unknown key %q", key.Value))
		}
		s, err := f.readSetting(key, value)
		f.settings = append(f.settings, s)
		return err
	})
	return f, err
}

// parse returns the file's one document, or nil if it is empty.
func parse(path string) (*yaml.Node, error) {
	text, err := files.Dialect{Log: slog.Default()}.ReadText(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	// YAML takes a no-break space, as a web page gives it, for part of the key.
	text = bytes.ReplaceAll(text, []byte(":\u00a0"), []byte(": "))
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, fmt.Errorf("%s: %w", path, err)
		case document.Content[0].Tag == "!!null":
		case root != nil:
			return nil, fmt.Errorf("%s line %d: a second YAML document starts here", path, document.Line)
		default:
			root = document.Content[0]
		}
	}
}

func (f *File) errorAt(node *yaml.Node, message string) error {
	return fmt.Errorf("%s line %d: %s", f.path, node.Line, message)
}

func resolve(node *yaml.Node) *yaml.Node { return cmp.Or(node.Alias, node) }

var (
	decimalComma = regexp.MustCompile(`^\d+,\d+$`)
	fractions    = regexp.MustCompile(`(target|restart|tolerance|epsilon|delta|lambda|aversion|probability|fairness|minority|homophily|reciprocity)$`)
)

// tidy takes a key in any case and with underscores, and a fraction with a decimal comma.
func tidy(key, value *yaml.Node) {
	key.Value = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key.Value)), "_", "-")
	if fractions.MatchString(key.Value) && decimalComma.MatchString(value.Value) {
		value.Value = strings.Replace(value.Value, ",", ".", 1)
	}
}

func (f *File) eachEntry(mapping *yaml.Node, do func(key, value *yaml.Node) error) error {
	if mapping = resolve(mapping); mapping.Kind != yaml.MappingNode {
		return f.errorAt(mapping, "expected lines of the form key: value")
	}
	seen := map[string]bool{}
	for entry := range slices.Chunk(mapping.Content, 2) {
		if tidy(entry[0], resolve(entry[1])); seen[entry[0].Value] {
			return f.errorAt(entry[0], fmt.Sprintf("key %q is given twice", entry[0].Value))
		}
		seen[entry[0].Value] = true
		if err := do(entry[0], resolve(entry[1])); err != nil {
			return err
		}
	}
	return nil
}

// readSetting keeps values as they were typed, so that the id 007 is not 7.
func (f *File) readSetting(key, value *yaml.Node) (setting, error) {
	s, items := setting{key: key.Value, line: key.Line, list: value.Kind == yaml.SequenceNode}, []*yaml.Node{value}
	if s.list {
		items = value.Content
	}
	for _, item := range items {
		if item = resolve(item); item.Kind != yaml.ScalarNode || item.Tag == "!!null" {
			return s, f.errorAt(key, fmt.Sprintf("%s needs a plain value", key.Value))
		}
		s.values = append(s.values, item.Value)
	}
	return s, nil
}

func (f *File) readGoals(list *yaml.Node) error {
	if list.Kind != yaml.SequenceNode {
		return f.errorAt(list, "goals is a list, each entry with a name, a goal and its options")
	}
	for _, entry := range list.Content {
		options := map[string]string{}
		err := f.eachEntry(entry, func(key, value *yaml.Node) error {
			if value.Kind != yaml.ScalarNode || value.Tag == "!!null" {
				return f.errorAt(key, fmt.Sprintf("%s needs a plain value", key.Value))
			}
			options[key.Value] = value.Value
			return nil
		})
		if err != nil {
			return err
		}
		goal := Goal{cmp.Or(options["name"], options["goal"]), cmp.Or(options["goal"], options["name"]), options, fmt.Sprintf("%s line %d", f.path, entry.Line)}
		delete(options, "name")
		delete(options, "goal")
		if goal.Name == "" || slices.ContainsFunc(f.Goals, func(other Goal) bool { return other.Name == goal.Name }) {
			return f.errorAt(entry, "each goal needs a name of its own")
		}
		f.Goals = append(f.Goals, goal)
	}
	return nil
}

// Apply sets each unset flag that the file has a key for.
func (f *File) Apply(flags *pflag.FlagSet, opposites map[string]string) error {
	given := given(flags, opposites)
	for _, s := range f.settings {
		flag := flags.Lookup(s.key)
		if flag == nil || given[s.key] {
			continue
		}
		if _, many := flag.Value.(pflag.SliceValue); s.list && !many {
			return fmt.Errorf("%s line %d: %s takes one value, not a list", f.path, s.line, s.key)
		}
		for _, value := range s.values {
			if err := flags.Set(s.key, value); err != nil {
				return fmt.Errorf("%s line %d: %w", f.path, s.line, err)
			}
		}
	}
	return nil
}
