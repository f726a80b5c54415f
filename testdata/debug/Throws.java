/** Exceptions from athrow, from instructions and from natives, in hot code. */
public class Throws {
    static class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    static int cleanups;

    static int check(int n) {
        if (n % 2 == 1)
            throw new Refusal();
        return n;
    }

    static int guarded(int n) {
        try {
            return check(n);
        } finally {
            cleanups++;
        }
    }

    static int risky(int kind, int[] numbers, Object thing) {
        switch (kind) {
        case 0:
            return numbers[0] / kind;
        case 1:
            return numbers[kind + 5];
        case 2:
            return ((String) thing).length();
        case 3:
            System.arraycopy(numbers, 0, numbers, 1, 9);
            return 0;
        case 4:
            try {
                throw new UnsupportedOperationException();
            } catch (UnsupportedOperationException nearby) {
                return 4;
            }
        default:
            return guarded(kind);
        }
    }

    static int attempt(int kind) {
        try {
            return risky(kind, new int[2], kind);
        } catch (RuntimeException caught) {
            return -1;
        }
    }

    static void ready() {
    }

    public static void main(String[] arguments) {
        int sum = 0;
        for (int i = 0; i < 3000; i++) {
            if (i == 2988)
                ready();
            sum += attempt(i % 6);
        }
        System.out.println(sum + " " + cleanups);
        guarded(1);
    }
}
