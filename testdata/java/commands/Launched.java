import java.nio.file.FileSystems;
import java.util.Arrays;

/** Does what its first argument says, for the tests of the command line. */
public class Launched {
    public static void main(String[] args) throws Exception {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        switch (args[0]) {
            case "arguments" -> System.out.println(Arrays.toString(args));
            case "property" -> System.out.println(System.getProperty(args[1]));
            case "exit" -> System.exit(Integer.parseInt(args[1]));
            case "halt" -> Runtime.getRuntime().halt(Integer.parseInt(args[1]));
            case "copy" -> System.in.transferTo(System.out);
            case "load" -> System.out.println(Class.forName(args[1]).getSimpleName());
            case "assert" -> {
                assert args.length == 0 : "enabled";
            }
            case "sleep" -> {
                System.out.println("asleep");
                Thread.sleep(60_000);
            }
            case "watch" -> FileSystems.getDefault().newWatchService();
            case "wild" -> {
                var field = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
                field.setAccessible(true);
                field.getType().getMethod("getInt", long.class).invoke(field.get(null), 8L);
            }
            default -> throw new IllegalArgumentException(args[0]);
        }
    }
}
