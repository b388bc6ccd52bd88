package cli

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// writeOutput calls write with the output that the user named: standard output
// for "" or "-", a pipe or device as it is, and otherwise a temporary file that
// takes the name only if write succeeds. The writer is not buffered, and its
// errors name the output. When it is a temporary file, it is an io.WriterAt.
func (a *app) writeOutput(name string, write func(io.Writer) error) error {
	if isStandardStream(name) || isFileNamed(a.stdout, name) {
		a.outputMayShow = isTerminal(a.stdout) || hasMode(a.stdout, fs.ModeNamedPipe)
		defer func() { a.outputMayShow = false }()
	}
	if isStandardStream(name) {
		return write(namedWriter{a.stdout, "standard output"})
	}
	target, direct, err := resolveOutput(name)
	switch {
	case err != nil:
		return writeError(name, err)
	case direct && isFileNamed(a.stdout, name):
		// Opened again, it would not share its position with the shell's.
		return write(namedWriter{a.stdout, name})
	case direct:
		return writeDirectly(name, write)
	default:
		return replaceFile(name, target, write)
	}
}

func isStandardStream(name string) bool { return name == "" || name == "-" }

// isFileNamed reports whether stream is an open file that name leads to.
func isFileNamed(stream any, name string) bool {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	open, err := f.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(name)
	return err == nil && os.SameFile(open, named)
}

// resolveOutput follows symbolic links, even to a file that is not there yet.
// It reports whether name is written directly, and otherwise which file to replace.
func resolveOutput(name string) (target string, direct bool, err error) {
	switch info, err := os.Stat(name); {
	case err == nil && info.IsDir():
		return "", false, errors.New("it is a directory; give the name of a file")
	case err == nil && !info.Mode().IsRegular():
		return "", true, nil
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return "", false, err // a loop of links ends here
	}
	const maxLinks = 255
	for range maxLinks {
		dir, base := filepath.Split(name)
		if dir, err = filepath.EvalSymlinks(dir + "."); err != nil {
			return "", false, err
		}
		// /dev/stdout leads here. Replacing the file behind an open descriptor
		// would lose what the shell has already put in it.
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") && filepath.Base(dir) == "fd" {
			return "", true, nil
		}
		name = filepath.Join(dir, base)
		link, err := os.Readlink(name)
		if err != nil {
			return name, false, nil
		}
		if name = link; !filepath.IsAbs(link) {
			name = dir + string(filepath.Separator) + link // Join would resolve ".." too early
		}
	}
	return "", false, errors.New("too many symbolic links")
}

func writeDirectly(name string, write func(io.Writer) error) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return writeError(name, err)
	}
	err = write(namedWriter{f, name})
	if closeErr := f.Close(); err == nil {
		return writeError(name, closeErr)
	}
	return err
}

// replaceFile writes a file beside target and renames it when it is whole.
func replaceFile(name, target string, write func(io.Writer) error) error {
	perm, exists, err := writablePermissions(target)
	if err != nil {
		return writeError(name, err)
	}
	temp := filepath.Join(filepath.Dir(target), ".anstar-"+rand.Text()[:12]+".tmp")
	guard := removeOnInterrupt(temp)
	defer guard.stop()

	var f *os.File
	err = guard.do(func() (err error) {
		f, err = os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		return err
	})
	if err != nil {
		return fmt.Errorf("cannot create a file beside %s: %w", name, withoutPath(err))
	}
	defer func() {
		// Both fail, harmlessly, after a rename.
		_ = f.Close()
		_ = os.Remove(temp)
	}()
	if exists {
		// This gives back the bits that the umask took. A file system without
		// permissions may refuse, which is no reason to lose the result.
		_ = f.Chmod(perm)
	}

	if err := write(namedFile{namedWriter{f, name}, f}); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return writeError(name, err)
	}
	if err := f.Close(); err != nil {
		return writeError(name, err)
	}
	return writeError(name, guard.do(func() error { return os.Rename(temp, target) }))
}

// writablePermissions gives the permissions for the file that replaces target.
// It fails for a write-protected target, which a rename would not respect.
func writablePermissions(target string) (perm fs.FileMode, exists bool, err error) {
	f, err := os.OpenFile(target, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return 0o666, false, nil
	}
	if err != nil {
		return 0, false, err
	}
	defer func() { _ = f.Close() }() // nothing was written
	info, err := f.Stat()
	if err != nil {
		return 0, false, err
	}
	return info.Mode().Perm(), true, nil
}

// A namedWriter reports errors under the name that the user gave.
type namedWriter struct {
	w    io.Writer
	name string
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.w.Write(p)
	return n, writeError(w.name, err)
}

// A namedFile is a namedWriter on a new file, so it can go back to fill in a header.
type namedFile struct {
	namedWriter
	file *os.File
}

func (w namedFile) WriteAt(p []byte, offset int64) (int, error) {
	n, err := w.file.WriteAt(p, offset)
	return n, writeError(w.name, err)
}

func writeError(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", name, withoutPath(err))
}

// withoutPath drops the operation and path that package os puts before a cause.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
