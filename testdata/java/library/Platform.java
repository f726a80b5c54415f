import java.io.StringReader;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import java.util.logging.Logger;
import javax.xml.parsers.DocumentBuilderFactory;
import org.xml.sax.InputSource;

/** Asks about the system, starts a process, and uses some of the JDK's other modules. */
public class Platform {
    static void processes() throws Exception {
        ProcessBuilder builder = new ProcessBuilder("sh", "-c", "read x; echo $x $WORD; pwd; echo oops >&2; exit 3");
        builder.environment().put("WORD", "word");
        Process process = builder.directory(new java.io.File("/")).start();
        process.getOutputStream().write("input\n".getBytes());
        process.getOutputStream().close();
        Show.all(process.inputReader().lines().toList(), process.errorReader().readLine(), process.waitFor());
        Process sleeper = new ProcessBuilder("sleep", "60").start();
        Show.all(sleeper.isAlive(), sleeper.destroyForcibly().waitFor(), ProcessHandle.current().pid() > 0);
        Show.value(() -> new ProcessBuilder("/no/such/program").start());
    }

    public static void main(String[] args) {
        for (String name : List.of("os.name", "os.arch", "user.dir", "user.name", "file.encoding", "java.version",
                "java.class.path", "java.specification.version", "java.io.tmpdir")) {
            Show.all(name, System.getProperty(name));
        }
        Show.all(Locale.getDefault(), Charset.defaultCharset(), System.getenv("LC_ALL"), System.console(),
            Runtime.version().feature(), Thread.currentThread(), Platform.class.getClassLoader().getName(),
            Object.class.getModule(), Object.class.getModule().isExported("jdk.internal.misc"),
            Object.class.getModule().getDescriptor().name(), Platform.class.getModule().isNamed());
        Show.effect(Platform::processes);
        System.setProperty("java.util.logging.SimpleFormatter.format", "%2$s %4$s %5$s%n");
        Show.effect(() -> Logger.getLogger("platform").warning("logged"));
        Show.effect(() -> System.getLogger("system").log(System.Logger.Level.INFO, "logged too"));
        Show.value(() -> java.sql.Date.valueOf("2020-02-03").toLocalDate());
        Show.value(() -> DocumentBuilderFactory.newInstance().newDocumentBuilder()
            .parse(new InputSource(new StringReader("<a>text<b/></a>"))).getDocumentElement().getTextContent());
    }
}
