/** Reads and writes of fields, in hot code. */
public class Watches {
    static long total;
    static String last = "none";

    int level;
    double rate = 1;

    int read() {
        return level;
    }

    void write(int n) {
        level = n;
        rate *= -1;
    }

    static void round(Watches watches, int n) {
        watches.write(n);
        total += watches.read();
        last = n % 2 == 0 ? "even" : "odd";
    }

    static void ready() {
    }

    public static void main(String[] arguments) {
        Watches watches = new Watches();
        for (int i = 0; i < 9000; i++) {
            if (i == 3000 || i == 8997)
                ready();
            round(watches, i);
        }
        System.out.println(total + last + watches.rate + Rare.count++);
    }

    static class Rare {
        static int count = 5;
    }
}
