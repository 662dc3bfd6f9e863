/* Times Bison's LALR parser on a job that `cargo xtask bench` wrote: `parser FOLDER`. It is compiled after the
   parser, in one unit, so that the lexer and the actions can be inlined. */

static int yylex(void) {
    yylval = 0;
    return *next_token++;
}

static void yyerror(const char *message) { (void)message; }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

int main(int count, char **arguments) {
    char path[4096], line[256];
    if (count < 2) return 2;
    snprintf(path, sizeof path, "%s/tokens.txt", arguments[1]);
    FILE *file = fopen(path, "r");
    if (!file) return 2;
    size_t length = 0, room = 1024;
    int *tokens = malloc(room * sizeof *tokens), token;
    while (fscanf(file, "%d", &token) == 1) {
        if (length + 2 > room) tokens = realloc(tokens, (room *= 2) * sizeof *tokens);
        tokens[length++] = FIRST_TOKEN + token;
    }
    tokens[length] = 0;

    int status = 0;
    double began = now();
    while (now() - began < 0.15) {
        double run = now();
        next_token = tokens;
        status = yyparse();
        free(tree);
        tree = NULL;
        tree_used = tree_room = 0;
        printf("run %.9f\n", now() - run);
    }
    printf("answer %s\n", status == 0 ? "yes" : "no");
    file = fopen("/proc/self/status", "r");
    while (file && fgets(line, sizeof line, file)) fputs(line, stdout);
    return 0;
}
