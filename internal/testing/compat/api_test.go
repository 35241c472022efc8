package compat

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
)

const module = "github.com/piecewise-graph/piecewise/"

func spell(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }

// spellFunc leaves out the names of parameters, which may change.
func spellFunc(f *types.Func) string {
	list := func(tuple *types.Tuple) string {
		var spelled []string
		for v := range tuple.Variables() {
			spelled = append(spelled, spell(v.Type()))
		}
		return "(" + strings.Join(spelled, ", ") + ")"
	}
	signature := f.Signature()
	return f.Name() + list(signature.Params()) + map[bool]string{true: "..."}[signature.Variadic()] + " " + list(signature.Results())
}

// typeEntries lists a type under its public name, which may be an alias.
func typeEntries(public string, named *types.Named) (entries []string) {
	name := "type " + public
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		entries = append(entries, name+" struct")
		for i := range underlying.NumFields() {
			if field := underlying.Field(i); field.Exported() {
				entries = append(entries, strings.TrimSpace(fmt.Sprintf("%s field %s %s %s", name, field.Name(), spell(field.Type()), underlying.Tag(i))))
			}
		}
	case *types.Interface: // one entry, since a new method breaks implementers
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, spellFunc(method))
		}
		entries = append(entries, name+" interface { "+strings.Join(methods, "; ")+" }")
	default:
		entries = append(entries, name+" "+spell(underlying))
	}
	for method := range named.Methods() {
		if method.Exported() {
			receiver := spell(method.Signature().Recv().Type())
			if public != named.Obj().Name() {
				receiver = strings.Replace(receiver, spell(named), public, 1)
			}
			entries = append(entries, fmt.Sprintf("method (%s) %s", receiver, spellFunc(method)))
		}
	}
	return entries
}

func entriesOf(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", object.Name(), spell(object.Type()), object.Val())}
	case *types.Func:
		return []string{"func " + spellFunc(object)}
	case *types.TypeName:
		return typeEntries(object.Name(), types.Unalias(object.Type()).(*types.Named))
	}
	return []string{"var " + object.Name() + " " + spell(object.Type())}
}

// publicPackages reads their types from what the compiler has written.
func publicPackages(t *testing.T) (packages []*types.Package) {
	paths := strings.Fields(goList(t, "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, module+"..."))
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "/internal/") })
	files := map[string]string{}
	for line := range strings.Lines(goList(t, append([]string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for _, path := range paths {
		packages = append(packages, fixture.Must(compiled.Import(path)))
	}
	return packages
}

func TestExportedAPI(t *testing.T) {
	var entries []string
	for _, p := range publicPackages(t) {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				for _, entry := range entriesOf(object) {
					entries = append(entries, strings.TrimPrefix(p.Path(), module)+": "+entry)
				}
			}
		}
	}
	fixture.CheckPromises(t, "../../../testdata/api.txt", entries)
}
