package main

import (
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/internal/storage/index"
)

// version is that of the module, which Go records for a tag or a commit.
func version() string {
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		module = info.Main.Version
	}
	return fmt.Sprintf("%s, index format %d, %s", module, index.Written.Version, runtime.Version())
}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:        "completion",
		Usage:       "print a script that completes commands and flags in a shell",
		ArgsUsage:   "bash|zsh|fish",
		Description: "Example:\n  source <(piecewise completion bash)",
		Action:      completion,
	}
}

func completion(c *cli.Context) error {
	args, err := arguments(c, "SHELL")
	if err != nil {
		return err
	}
	switch args[0] {
	case "zsh":
		fmt.Fprintln(c.App.Writer, "autoload -U +X compinit bashcompinit\n(( $+functions[compdef] )) || compinit\nbashcompinit")
		fallthrough
	case "bash":
		printBashCompletion(c.App.Writer, commands(""))
	case "fish":
		printFishCompletion(c.App.Writer, commands(""))
	default:
		return badUsage(c, fmt.Errorf("there is no completion for %q; choose bash, zsh or fish", args[0]))
	}
	return nil
}

func choicesOf(flag cli.Flag) string {
	if value := valueOf(flag); value != nil {
		return strings.Join(value.Choices, " ")
	}
	return ""
}

// printBashCompletion leaves whatever is not a command, a flag or a choice to
// the shell's own completion of files.
func printBashCompletion(w io.Writer, commands []*cli.Command) {
	fmt.Fprintln(w, "_piecewise() {\n  local word=${COMP_WORDS[COMP_CWORD]} words=")
	fmt.Fprintln(w, `  case "$COMP_CWORD ${COMP_WORDS[1]} ${COMP_WORDS[COMP_CWORD-1]} $word" in`)
	var names []string
	for _, command := range commands {
		names = append(names, command.Name)
		flags := []string{"--help"}
		for _, flag := range command.Flags {
			for _, name := range flag.Names() {
				flags = append(flags, dashed(name))
			}
			if choices := choicesOf(flag); choices != "" {
				fmt.Fprintf(w, "    *' %s %s '*) words='%s' ;;\n", command.Name, dashed(flag.Names()[0]), choices)
			}
		}
		fmt.Fprintf(w, "    *' %s '*' -'*) words='%s' ;;\n", command.Name, strings.Join(flags, " "))
	}
	fmt.Fprintf(w, "    '1 '*) words='%s --help --version' ;;\n  esac\n", strings.Join(names, " "))
	fmt.Fprintln(w, `  COMPREPLY=($(compgen -W "$words" -- "$word"))`+"\n}\ncomplete -o default -F _piecewise piecewise")
}

func printFishCompletion(w io.Writer, commands []*cli.Command) {
	plain := strings.NewReplacer("`", "", "'", `\'`)
	for _, command := range commands {
		fmt.Fprintf(w, "complete -c piecewise -f -n __fish_use_subcommand -a %s -d '%s'\n", command.Name, plain.Replace(command.Usage))
		for _, flag := range command.Flags {
			fmt.Fprintf(w, "complete -c piecewise -n '__fish_seen_subcommand_from %s'", command.Name)
			for _, name := range flag.Names() {
				fmt.Fprint(w, map[bool]string{true: " -s ", false: " -l "}[len(name) == 1], name)
			}
			documented := flag.(cli.DocGenerationFlag)
			if choices := choicesOf(flag); choices != "" {
				fmt.Fprintf(w, " -x -a '%s'", choices)
			} else if documented.TakesValue() {
				fmt.Fprint(w, " -r")
			}
			fmt.Fprintf(w, " -d '%s'\n", plain.Replace(documented.GetUsage()))
		}
	}
}
