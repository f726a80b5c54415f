import java.nio.charset.StandardCharsets;
import java.util.Random;

/** What the workloads share: the repeat count, and input that compresses like text. */
final class Workload {
    private static final String[] SYLLABLES =
        "re play com pile jit log core dump an chor by te co de in line loop hoist 17 42".split(" ");

    interface Round {
        String run(int seed) throws Exception;
    }

    private Workload() {}

    /** Runs as many rounds as the first argument says, or one, and prints each one's result. */
    static void repeat(String[] args, Round round) throws Exception {
        int count = args.length > 0 ? Integer.parseInt(args[0]) : 1;
        for (int seed = 1; seed <= count; seed++) {
            System.out.println(seed + ": " + round.run(seed));
        }
    }

    static String word(Random random) {
        StringBuilder word = new StringBuilder();
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            word.append(SYLLABLES[random.nextInt(SYLLABLES.length)]);
        }
        return word.toString();
    }

    static String text(int seed, int length) {
        Random random = new Random(seed);
        StringBuilder text = new StringBuilder();
        while (text.length() < length) {
            text.append(word(random)).append(random.nextInt(10) == 0 ? ".\n" : " ");
        }
        return text.substring(0, length);
    }

    static byte[] bytes(int seed, int length) {
        return text(seed, length).getBytes(StandardCharsets.US_ASCII);
    }
}
