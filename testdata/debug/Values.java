import java.util.ArrayList;
import java.util.List;

/** Values of every type, in locals of hot frames, in fields and in arrays. */
public class Values {
    static long counter = 1L << 40;
    static String title = "caf\u00e9 \ud83d\ude00";
    static double[] weights = {0.5, -2};

    boolean flag = true;
    byte tiny = -3;
    char letter = 'q';
    short small = -300;
    int number = 7;
    float ratio = 1.5f;
    Object other;
    int[][] grid = {{1, 2}, {3}};
    List<String> names = new ArrayList<>(List.of("ada", "bob"));

    Values(int number) {
        this.number = number;
    }

    static double mix(int a, long b, double c, String d) {
        return a + b + c + d.length();
    }

    int bump(int by) {
        return number += by;
    }

    int fail() {
        throw new IllegalStateException("no");
    }

    @Override
    public String toString() {
        return "Values " + number;
    }

    static void ready() {
    }

    static int leaf(int n) {
        int doubled = 2 * n;
        return doubled + 1; // leaf
    }

    String middle(int n, long wide) {
        double half = n / 2.0;
        float third = n / 3f;
        char mark = (char) ('a' + n % 26);
        boolean odd = n % 2 == 1;
        short unused = (short) -n;
        String word = "word";
        int before = number;
        int result = leaf(n);
        return result + " " + wide + " " + half + third + mark + odd + word + before + number;
    }

    public static void main(String[] arguments) {
        Values values = new Values(7);
        for (int i = 0; i < 3000; i++) {
            if (i == 2997)
                ready();
            String line = values.middle(i, counter + i);
            if (i >= 2997)
                System.out.println(line + values.tiny + values.letter + values.grid[0][1]);
        }
        System.out.println(counter + " " + weights[1] + values.other + values.names + values.flag);
    }
}
