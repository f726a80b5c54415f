import javax.tools.ToolProvider;

/** Compiles each file on its own, as they define the same class, in one run of the JVM. */
public class Editions {
    public static void main(String[] files) {
        for (String file : files) {
            if (ToolProvider.getSystemJavaCompiler().run(null, null, null, "-proc:none", file) != 0)
                System.exit(1);
        }
    }
}
