// Command piecewise builds an index of a graph and answers questions about
// signals on it. Run "piecewise demo" for a tour, or "piecewise --help".
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	_ "time/tzdata" // for --zone on machines without a zone database

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/internal/option"
)

// Exit codes.
const (
	exitFailure = 1
	exitUsage   = 2
)

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// commandTable lists the commands in the order of the help.
func commandTable() []namedCommand {
	return []namedCommand{
		{"demo", demoCommand},
		{"build", buildCommand},
		{"info", infoCommand},
		{"pieces", piecesCommand},
		{"encode", encodeCommand},
		{"decode", decodeCommand},
		{"append", appendCommand},
		{"drop", dropCommand},
		{"top", topCommand},
		{"segment", segmentCommand},
		{"denoise", denoiseCommand},
		{"localize", localizeCommand},
		{"baseline", baselineCommand},
		{"watch", watchCommand},
		{"snap", snapCommand},
		{"verify", verifyCommand},
		{"serve", serveCommand},
		{"completion", completionCommand},
	}
}

type namedCommand struct {
	name string
	make func() *cli.Command
}

// commands returns the named command alone, since making all of them takes as long
// as a small query. For any other name it returns all.
func commands(name string) (all []*cli.Command) {
	for _, entry := range commandTable() {
		if entry.name == name {
			return []*cli.Command{entry.make()}
		}
	}
	for _, entry := range commandTable() {
		all = append(all, entry.make())
	}
	return all
}

// run returns the exit code. Commands may ignore errors from writing to
// standard output, because the buffer keeps the first and run reports it.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	out := bufio.NewWriterSize(stdout, 1<<16)
	err := dispatch(ctx, newApp(args, stdin, out, stderr), args)
	if flushErr := out.Flush(); flushErr != nil {
		err = fmt.Errorf("cannot write to standard output: %w", flushErr)
	}
	if err == nil {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted; nothing was written")
	}
	fmt.Fprintln(stderr, "piecewise:", printableLines(option.Flag.Text(err)))
	if usage, ok := errors.AsType[usageError](err); ok {
		fmt.Fprintf(stderr, "See '%s --help'.\n", usage.command)
		return exitUsage
	}
	return exitFailure
}

func dispatch(ctx context.Context, app *cli.App, args []string) error {
	args, err := flagsFirst(app, args)
	if err != nil {
		return err
	}
	return app.RunContext(option.WithStyle(ctx, option.Flag), slices.Concat([]string{app.Name}, args))
}

func newApp(args []string, stdin io.Reader, stdout, stderr io.Writer) *cli.App {
	name := ""
	if len(args) > 0 {
		name = args[0]
	}
	app := &cli.App{
		Name:            "piecewise",
		HelpName:        "piecewise",
		Usage:           "find incidents in readings on a map or a network, and compress or denoise them",
		UsageText:       "piecewise COMMAND [ARGUMENTS] [FLAGS]",
		Version:         version(),
		Commands:        commands(name),
		Reader:          stdin,
		Writer:          stdout,
		ErrWriter:       stderr,
		HideHelpCommand: true,
		ExitErrHandler:  func(*cli.Context, error) {},
		OnUsageError:    onUsageError,
		Action:          unknownCommand,
	}
	for _, command := range app.Commands {
		command.HideHelpCommand = true // or a file named "help" could not be an argument
		command.OnUsageError = onUsageError
		command.UsageText = fmt.Sprintf("piecewise %s %s", command.Name, command.ArgsUsage)
	}
	return app
}
