import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Searches, splits and rewrites text with java.util.regex. */
public class Regex {
    private static final String[] PATTERNS = {
        "\\b(\\w+) \\1\\b",
        "(?i)(?:RE|com)(play|pile)+",
        "^[a-z]+\\d{2,4}",
        "(?<=core)\\p{Alpha}*?(?=\\d)",
        "[^aeiou\\s]{3,}+",
        "(?m)^(\\S+).*\\s(\\S+)\\.$",
        "(an|by|in)(?!line)\\w{2,5}\\b",
    };

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> {
            String text = Workload.text(seed, 60_000);
            StringBuilder result = new StringBuilder();
            for (String pattern : PATTERNS) {
                int count = 0;
                int hash = 0;
                for (Matcher matcher = Pattern.compile(pattern).matcher(text); matcher.find(); count++) {
                    hash = 31 * hash + matcher.start() + matcher.group().hashCode();
                }
                result.append(count).append('/').append(hash).append(' ');
            }
            return result + " " + text.replaceAll("(?<n>\\d+)([a-z]+)", "$2<${n}>").hashCode() + " "
                + text.split("[.\\s]+").length;
        });
    }
}
